//! Small programs beside their listings, with types, source lines and variable names.

use wala_ir::ssa::{Constant, Listing};
use wala_testkit::assembler::Assembler;

use crate::fixture::Fixture;

fn assert_shows(found: String, expected: &str) {
    assert!(found.trim() == expected.trim(), "the listing is:\n{found}");
}

fn text(program: &Fixture) -> String {
    Listing::new(program, program.find("T.f"), &program.checked("T.f")).text()
}

#[test]
fn a_loop_with_a_handler() {
    let program = Fixture::compiled(
        "class T {
            static int f(String[] words) {
                int sum = 0;
                for (int i = 0; i < words.length; i++) {
                    try { sum += Integer.parseInt(words[i]); }
                    catch (NumberFormatException e) { return -1; }
                }
                return sum;
            }
        }",
    );
    assert_shows(
        text(&program),
        r"
T.f([Ljava/lang/String;)I
b0:
                  v0(words): java.lang.String[] = parameter 0
  @0 line 3       v1(sum): int = 0
  @2 line 4       v2(i): int = 0
                  goto b1
b1:  (from b0, b7)
                  v3(i): int = phi [b0: v2(i), b7: v12(i)]
                  v4(sum): int = phi [b0: v1(sum), b7: v8(sum)]
  @6 line 4       v5: int = length v0(words)
  @7 line 4       if v3(i) >= v5 goto b8 else b2
b2:  (from b1)
  @13 line 5      v6: java.lang.String = v0(words)[v3(i)]
                  on java.lang.NumberFormatException goto b5
                  goto b3
b3:  (from b2)
  @14 line 5      v7: int = invokestatic java.lang.Integer.parseInt(Ljava/lang/String;)I (v6)
                  on java.lang.NumberFormatException goto b5
                  goto b4
b4:  (from b3)
  @17 line 5      v8(sum): int = add v4(sum), v7
                  goto b7
b5:  (from b2, b3)
  @22 line 6      v9(e): java.lang.NumberFormatException = catch
                  goto b6
b6:  (from b5)
  @23 line 6      v10: int = -1
  @24 line 6      return v10
b7:  (from b4)
  @25 line 4      v11: int = 1
  @25 line 4      v12(i): int = add v3(i), v11
                  goto b1
b8:  (from b1)
  @32 line 8      return v4(sum)",
    );
}

#[test]
fn names_follow_values_through_copies_and_reused_slots() {
    let program = Fixture::compiled(
        "class T {
            static final String NAME = \"t\";
            Number last;
            Runnable f(boolean big) throws Exception {
                { long first = 5, copy = first; last = big ? (Number) copy : (Number) 1; }
                { Object second = last; return second::notify; }
            }
        }",
    );
    assert_shows(
        text(&program),
        r"
T.f(Z)Ljava/lang/Runnable;
b0:
                  v0(this): T = parameter 0
                  v1(big): boolean = parameter 1
  @0 line 5       v2(first,copy): long = 5L
  @9 line 5       if v1(big) == 0 goto b2 else b1
b1:  (from b0)
  @14 line 5      v3: java.lang.Long = invokestatic java.lang.Long.valueOf(J)Ljava/lang/Long; (v2(first,copy))
                  goto b3
b2:  (from b0)
  @20 line 5      v4: int = 1
  @21 line 5      v5: java.lang.Integer = invokestatic java.lang.Integer.valueOf(I)Ljava/lang/Integer; (v4)
                  goto b3
b3:  (from b1, b2)
                  v6: java.lang.Number = phi [b1: v3, b2: v5]
  @24 line 5      v0(this).[T.last] = v6
  @28 line 6      v7(second): java.lang.Number = v0(this).[T.last]
  @34 line 6      v8: java.lang.Object = invokestatic java.util.Objects.requireNonNull(Ljava/lang/Object;)Ljava/lang/Object; (v7(second))
  @38 line 6      v9: java.lang.Runnable = invokedynamic run(Ljava/lang/Object;)Ljava/lang/Runnable; (v7(second)) by java.lang.invoke.LambdaMetafactory.metafactory [()V, handle invokevirtual java.lang.Object.notify()V, ()V]
  @43 line 6      return v9",
    );
    let (method, class) = (program.find("T.f"), program.class(program.ty("T")).unwrap());
    let (named, plain) = (program.checked("T.f"), program.body(method).unwrap().unwrap());
    assert!(named.instructions().eq(plain.instructions()));
    assert_eq!(program.declared_exceptions(method), [program.ty("java/lang/Exception")]);
    let constants: Vec<_> = class.fields().map(|field| program.constant_value(field)).collect();
    assert_eq!(constants, [Some(Constant::String(program.symbol("t"))), None]);
}

#[test]
fn a_subroutine_is_copied_for_each_call() {
    let program =
        Fixture::of_code("(I)I", "jsr s jsr s iload_0 ireturn  s: astore_1 iinc 0 1 ret 1");
    assert_shows(
        text(&program),
        r"
T.f(I)I
b0:
                  v0: int = parameter 0
  @0              v1: null = null
                  goto b3
b1:  (from b3)
  @3              v2: null = null
                  goto b4
b2:  (from b4)
  @7              return v6
b3:  (from b0)
  @9              v3: int = 1
  @9              v4: int = add v0, v3
                  goto b1
b4:  (from b1)
  @9              v5: int = 1
  @9              v6: int = add v4, v5
                  goto b2",
    );
}

#[test]
fn switches_and_constants() {
    let code = r#"iload_0 lookupswitch -1 a 7 b default b
        a: ldc 1.5f ldc2_w 2.5d ldc "s\" ldc class:[I ldc type:()V ldc dynamic:0:c:J return
        b: return"#;
    let class = Assembler::new("T").bootstrap("handle:6:T.make()V 1L handle:2:T.x:I");
    assert_shows(
        text(&Fixture::assembled([class.method("static f(I)V", code)])),
        r#"
T.f(I)V
b0:
                  v0: int = parameter 0
  @1              switch v0 [-1: b1, 7: b2, default: b2]
b1:  (from b0)
  @28             v1: float = 1.5f
  @30             v2: double = 2.5
  @33             v3: java.lang.String = "s\\"
  @35             v4: java.lang.Class = int[].class
  @37             v5: java.lang.invoke.MethodType = ()V
  @39             v6: long = dynamic c by T.make [1L, handle getstatic T.x]
  @41             return
b2:  (from b0)
  @42             return"#,
    );
}

#[test]
fn dot_dashes_exceptional_edges_and_escapes_text() {
    let code = r#".line 3 a: ldc "<&>" invokestatic T.g(Ljava/lang/String;)V b: return
        .catch E a b h  h: .line 4 athrow"#;
    let program = Fixture::of_code("()V", code);
    let dot = Listing::new(&program, program.find("T.f"), &program.checked("T.f")).dot();
    assert_shows(
        dot,
        r#"
digraph "T.f()V" {
  label="T.f()V";
  labelloc=t;
  node [shape=box, fontname=monospace];
  b0 [label="b0:\l  @0 line 3       v0: java.lang.String = \"<&amp;>\"\l  @2 line 3       invokestatic T.g(Ljava/lang/String;)V (v0)\l                  on E goto b2\l                  goto b1\l"];
  b0 -> b1;
  b0 -> b2 [style=dashed, label="E"];
  b1 [label="b1:  (from b0)\l  @5 line 3       return\l"];
  b2 [label="b2:  (from b0)\l  @6 line 4       v1: E = catch\l                  goto b3\l"];
  b2 -> b3;
  b3 [label="b3:  (from b2)\l  @6 line 4       throw v1\l"];
}"#,
    );
}
