<resources>
  <attr name="field" format="reference"/>
  <bool name="syncs">false</bool>
  <string name="pay">pay</string>
  <string name="alias">@string/pay</string>
  <item type="layout" name="other">@layout/part</item>
  <style name="Field">
    <item name="android:onClick">@string/alias</item>
    <item name="field">@style/Field.Secret</item>
  </style>
  <style name="Field.Secret"><item name="android:inputType">textPassword</item></style>
</resources>
