<resources>
    <string name="name">Diary</string>
</resources>
