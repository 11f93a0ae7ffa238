<view xmlns:android="http://schemas.android.com/apk/res/android" class="a.B" style="@style/Field"/>
