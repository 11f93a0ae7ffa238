<manifest xmlns:android="http://schemas.android.com/apk/res/android"
    xmlns:dist="http://schemas.android.com/apk/distribution"
    package="org.example.diary" split="backup"
    android:isFeatureSplit="true" android:versionCode="1">
    <uses-sdk android:minSdkVersion="26" android:targetSdkVersion="28" />
    <dist:module dist:instant="false">
        <dist:delivery>
            <dist:install-time><dist:removable dist:value="true" /></dist:install-time>
        </dist:delivery>
        <dist:fusing dist:include="true" />
    </dist:module>
    <application>
        <service android:name="org.example.diary.backup.BackupService" android:exported="true" />
    </application>
</manifest>
