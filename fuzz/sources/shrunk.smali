.class public La/a;
.super Ljava/lang/Thread;
.implements La/i;

.field a:[I

.method public a()V
    .locals 1
    .line 1
    iget-object v0, p0, La/a;->a:[I
    .line 2
    invoke-virtual {p0, p0}, La/a;->b(La/i;)V
    return-void
.end method

.method b(La/i;)V
    .locals 0
    invoke-interface {p1}, La/i;->a()V
    return-void
.end method
