<LinearLayout xmlns:android="http://schemas.android.com/apk/res/android"
    android:layout_width="match_parent" android:layout_height="match_parent">
    <TextView android:id="@+id/title"
        android:layout_width="wrap_content" android:layout_height="wrap_content" />
    <Button android:id="@+id/refresh"
        android:layout_width="wrap_content" android:layout_height="wrap_content" />
    <Button android:id="@+id/share" android:onClick="share"
        android:layout_width="wrap_content" android:layout_height="wrap_content" />
</LinearLayout>
