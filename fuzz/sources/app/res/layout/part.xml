<com.app.Dial xmlns:android="http://schemas.android.com/apk/res/android" android:password="true"/>
