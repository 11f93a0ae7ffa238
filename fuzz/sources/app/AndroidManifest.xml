<manifest xmlns:android="http://schemas.android.com/apk/res/android" package="com.app">
  <uses-sdk android:targetSdkVersion="30"/>
  <instrumentation android:name=".Probe" android:targetPackage="com.app"/>
  <application android:name=".Shop" android:backupAgent="Backup" android:theme="@style/Field">
    <activity android:name=".Main" android:exported="false"/>
    <activity-alias android:name=".Door" android:targetActivity=".Main">
      <intent-filter>
        <action android:name="OPEN"/>
        <category android:name="DEFAULT"/>
        <data android:scheme="shop" android:host="@string/alias"/>
      </intent-filter>
    </activity-alias>
    <service android:name="org.Sync" android:enabled="@bool/syncs"/>
    <provider android:name=".Stock" android:authorities="a.one;a.two"/>
    <meta-data android:name="plugin" android:value="com.app.Plugin"/>
  </application>
</manifest>
