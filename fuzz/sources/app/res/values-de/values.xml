<resources><string name="pay">zählen</string></resources>
