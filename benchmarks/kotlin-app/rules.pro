# Beside these, R8 gets the rules that aapt2 writes and those inside the libraries.
-allowaccessmodification
-repackageclasses
-keepattributes SourceFile,LineNumberTable
-renamesourcefileattribute SourceFile
-keepclassmembers enum * { public static **[] values(); }
-dontwarn **
