<LinearLayout xmlns:android="http://schemas.android.com/apk/res/android">
  <EditText android:id="@+id/pin" style="?attr/field"/>
  <include android:id="@+id/in" layout="@layout/part"/>
  <fragment android:name="com.app.Pane"/>
</LinearLayout>
