# Valid code that uses each opcode of dex 039, which no later version adds to.
.class public LEvery;
.super Ljava/lang/Object;
.implements Ljava/lang/Runnable;

.field iint:I
.field static sint:I
.field iwide:J
.field static swide:J
.field iobject:Ljava/lang/Object;
.field static sobject:Ljava/lang/Object;
.field iboolean:Z
.field static sboolean:Z
.field ibyte:B
.field static sbyte:B
.field ichar:C
.field static schar:C
.field ishort:S
.field static sshort:S

.method static arithmetic(IFJD)V
    .locals 4
    cmpl-float v0, p1, p1
    cmpg-float v0, p1, p1
    cmpl-double v0, p4, p4
    cmpg-double v0, p4, p4
    cmp-long v0, p2, p2
    neg-int v0, p0
    not-int v0, p0
    neg-long v0, p2
    not-long v0, p2
    neg-float v0, p1
    neg-double v0, p4
    int-to-long v0, p0
    int-to-float v0, p0
    int-to-double v0, p0
    long-to-int v0, p2
    long-to-float v0, p2
    long-to-double v0, p2
    float-to-int v0, p1
    float-to-long v0, p1
    float-to-double v0, p1
    double-to-int v0, p4
    double-to-long v0, p4
    double-to-float v0, p4
    int-to-byte v0, p0
    int-to-char v0, p0
    int-to-short v0, p0
    add-int v0, p0, p0
    sub-int v0, p0, p0
    mul-int v0, p0, p0
    div-int v0, p0, p0
    rem-int v0, p0, p0
    and-int v0, p0, p0
    or-int v0, p0, p0
    xor-int v0, p0, p0
    shl-int v0, p0, p0
    shr-int v0, p0, p0
    ushr-int v0, p0, p0
    add-long v0, p2, p2
    sub-long v0, p2, p2
    mul-long v0, p2, p2
    div-long v0, p2, p2
    rem-long v0, p2, p2
    and-long v0, p2, p2
    or-long v0, p2, p2
    xor-long v0, p2, p2
    shl-long v0, p2, p0
    shr-long v0, p2, p0
    ushr-long v0, p2, p0
    add-float v0, p1, p1
    sub-float v0, p1, p1
    mul-float v0, p1, p1
    div-float v0, p1, p1
    rem-float v0, p1, p1
    add-double v0, p4, p4
    sub-double v0, p4, p4
    mul-double v0, p4, p4
    div-double v0, p4, p4
    rem-double v0, p4, p4
    add-int/2addr p0, p0
    sub-int/2addr p0, p0
    mul-int/2addr p0, p0
    div-int/2addr p0, p0
    rem-int/2addr p0, p0
    and-int/2addr p0, p0
    or-int/2addr p0, p0
    xor-int/2addr p0, p0
    shl-int/2addr p0, p0
    shr-int/2addr p0, p0
    ushr-int/2addr p0, p0
    add-long/2addr p2, p2
    sub-long/2addr p2, p2
    mul-long/2addr p2, p2
    div-long/2addr p2, p2
    rem-long/2addr p2, p2
    and-long/2addr p2, p2
    or-long/2addr p2, p2
    xor-long/2addr p2, p2
    shl-long/2addr p2, p0
    shr-long/2addr p2, p0
    ushr-long/2addr p2, p0
    add-float/2addr p1, p1
    sub-float/2addr p1, p1
    mul-float/2addr p1, p1
    div-float/2addr p1, p1
    rem-float/2addr p1, p1
    add-double/2addr p4, p4
    sub-double/2addr p4, p4
    mul-double/2addr p4, p4
    div-double/2addr p4, p4
    rem-double/2addr p4, p4
    add-int/lit16 v0, p0, -300
    rsub-int v0, p0, -300
    mul-int/lit16 v0, p0, -300
    div-int/lit16 v0, p0, -300
    rem-int/lit16 v0, p0, -300
    and-int/lit16 v0, p0, -300
    or-int/lit16 v0, p0, -300
    xor-int/lit16 v0, p0, -300
    add-int/lit8 v0, p0, -3
    rsub-int/lit8 v0, p0, -3
    mul-int/lit8 v0, p0, -3
    div-int/lit8 v0, p0, -3
    rem-int/lit8 v0, p0, -3
    and-int/lit8 v0, p0, -3
    or-int/lit8 v0, p0, -3
    xor-int/lit8 v0, p0, -3
    shl-int/lit8 v0, p0, -3
    shr-int/lit8 v0, p0, -3
    ushr-int/lit8 v0, p0, -3
    return-void
.end method

.method memory()V
    .locals 4
    const/4 v2, 1
    iget v0, p0, LEvery;->iint:I
    iput v0, p0, LEvery;->iint:I
    sget v0, LEvery;->sint:I
    sput v0, LEvery;->sint:I
    new-array v3, v2, [I
    aget v0, v3, v2
    aput v0, v3, v2
    iget-wide v0, p0, LEvery;->iwide:J
    iput-wide v0, p0, LEvery;->iwide:J
    sget-wide v0, LEvery;->swide:J
    sput-wide v0, LEvery;->swide:J
    new-array v3, v2, [J
    aget-wide v0, v3, v2
    aput-wide v0, v3, v2
    iget-object v0, p0, LEvery;->iobject:Ljava/lang/Object;
    iput-object v0, p0, LEvery;->iobject:Ljava/lang/Object;
    sget-object v0, LEvery;->sobject:Ljava/lang/Object;
    sput-object v0, LEvery;->sobject:Ljava/lang/Object;
    new-array v3, v2, [Ljava/lang/Object;
    aget-object v0, v3, v2
    aput-object v0, v3, v2
    iget-boolean v0, p0, LEvery;->iboolean:Z
    iput-boolean v0, p0, LEvery;->iboolean:Z
    sget-boolean v0, LEvery;->sboolean:Z
    sput-boolean v0, LEvery;->sboolean:Z
    new-array v3, v2, [Z
    aget-boolean v0, v3, v2
    aput-boolean v0, v3, v2
    iget-byte v0, p0, LEvery;->ibyte:B
    iput-byte v0, p0, LEvery;->ibyte:B
    sget-byte v0, LEvery;->sbyte:B
    sput-byte v0, LEvery;->sbyte:B
    new-array v3, v2, [B
    aget-byte v0, v3, v2
    aput-byte v0, v3, v2
    iget-char v0, p0, LEvery;->ichar:C
    iput-char v0, p0, LEvery;->ichar:C
    sget-char v0, LEvery;->schar:C
    sput-char v0, LEvery;->schar:C
    new-array v3, v2, [C
    aget-char v0, v3, v2
    aput-char v0, v3, v2
    iget-short v0, p0, LEvery;->ishort:S
    iput-short v0, p0, LEvery;->ishort:S
    sget-short v0, LEvery;->sshort:S
    sput-short v0, LEvery;->sshort:S
    new-array v3, v2, [S
    aget-short v0, v3, v2
    aput-short v0, v3, v2
    array-length v0, v3
    filled-new-array {v0, v2}, [I
    filled-new-array/range {p0 .. p0}, [LEvery;
    fill-array-data v3, :data
    return-void
    :data
    .array-data 2
        -1s 2s 3s
    .end array-data
.end method

.method static moves(IJLjava/lang/Object;)J
    .locals 300
    move/16 v298, p0
    move/from16 v2, v298
    move v0, v2
    move-wide/16 v298, p1
    move-wide/from16 v2, v298
    move-wide v0, v2
    move-object/16 v298, p3
    move-object/from16 v2, v298
    move-object v0, v2
    const/4 v0, -8
    const/16 v0, -300
    const v0, -100000
    const/high16 v0, -0x10000
    const-wide/16 v0, -2
    const-wide/32 v0, -100000
    const-wide v0, -0x123456789aL
    const-wide/high16 v0, -0x1000000000000L
    const-string v0, "a"
    const-string/jumbo v0, "\u00e9\u0000\ud83d\ude00"
    const-class v0, [I
    const-method-type v0, (I)V
    const-method-handle v0, static-get@LEvery;->sint:I
    nop
    move-wide/from16 v0, p1
    return-wide v0
.end method

.method static jumps(II)I
    .locals 4
    if-eq p0, p1, :end
    if-ne p0, p1, :end
    if-lt p0, p1, :end
    if-ge p0, p1, :end
    if-gt p0, p1, :end
    if-le p0, p1, :end
    if-eqz p0, :end
    if-nez p0, :end
    if-ltz p0, :end
    if-gez p0, :end
    if-gtz p0, :end
    if-lez p0, :end
    packed-switch p0, :packed
    sparse-switch p0, :sparse
    goto :one
    :one
    goto/16 :two
    :two
    goto/32 :end
    :end
    return p0
    :packed
    .packed-switch -1
        :one
        :two
    .end packed-switch
    :sparse
    .sparse-switch
        -5 -> :one
        70000 -> :end
    .end sparse-switch
.end method

.method calls(Ljava/lang/invoke/MethodHandle;)Ljava/lang/String;
    .locals 4
    new-instance v0, Ljava/lang/Object;
    invoke-direct {v0}, Ljava/lang/Object;-><init>()V
    invoke-virtual {p0}, LEvery;->hashCode()I
    move-result v1
    invoke-super {p0}, Ljava/lang/Object;->hashCode()I
    invoke-interface {p0}, Ljava/lang/Runnable;->run()V
    invoke-static {}, Ljava/lang/System;->nanoTime()J
    move-result-wide v2
    invoke-polymorphic {p1}, Ljava/lang/invoke/MethodHandle;->invoke([Ljava/lang/Object;)Ljava/lang/Object;, ()I
    invoke-custom {v1}, site("concat", (I)Ljava/lang/String;, "n\u0001")@Ljava/lang/invoke/StringConcatFactory;->makeConcatWithConstants(Ljava/lang/invoke/MethodHandles$Lookup;Ljava/lang/String;Ljava/lang/invoke/MethodType;Ljava/lang/String;[Ljava/lang/Object;)Ljava/lang/invoke/CallSite;
    move-result-object v0
    new-instance v0, Ljava/lang/Object;
    invoke-direct/range {v0 .. v0}, Ljava/lang/Object;-><init>()V
    invoke-virtual/range {p0 .. p0}, LEvery;->hashCode()I
    move-result v1
    invoke-super/range {p0 .. p0}, Ljava/lang/Object;->hashCode()I
    invoke-interface/range {p0 .. p0}, Ljava/lang/Runnable;->run()V
    invoke-static/range {}, Ljava/lang/System;->nanoTime()J
    move-result-wide v2
    invoke-polymorphic/range {p1 .. p1}, Ljava/lang/invoke/MethodHandle;->invoke([Ljava/lang/Object;)Ljava/lang/Object;, ()I
    invoke-custom/range {v1 .. v1}, site("concat", (I)Ljava/lang/String;, "n\u0001")@Ljava/lang/invoke/StringConcatFactory;->makeConcatWithConstants(Ljava/lang/invoke/MethodHandles$Lookup;Ljava/lang/String;Ljava/lang/invoke/MethodType;Ljava/lang/String;[Ljava/lang/Object;)Ljava/lang/invoke/CallSite;
    move-result-object v0
    :start
    monitor-enter p0
    instance-of v1, v0, LEvery;
    check-cast v0, Ljava/lang/String;
    monitor-exit p0
    :end
    .catch Ljava/lang/Error; {:start .. :end} :handler
    .catchall {:start .. :end} :handler
    return-object v0
    :handler
    move-exception v0
    throw v0
.end method
