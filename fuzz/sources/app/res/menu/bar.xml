<menu xmlns:android="http://schemas.android.com/apk/res/android"><item android:onClick="pay"/></menu>
