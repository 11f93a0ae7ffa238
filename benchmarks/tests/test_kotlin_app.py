import unittest

from harness import kotlin_app


class Observed(unittest.TestCase):
    def test_a_leak_is_a_secret_in_a_sinks_text(self):
        session = ".\nsink i opened on getDeviceId and getImei\n\nsink d closed\nA.getMeid:()V\n"
        self.assertEqual(kotlin_app.observed(session), {("getDeviceId", "i"), ("getImei", "i")})
