import unittest

from harness import android, apks, droidbench, leaks
from harness.android import Measure
from harness.flowdroid import Analysis
from harness.heap import MIB

MANIFEST = """N: android=http://schemas.android.com/apk/res/android
  E: manifest (line=2)
    A: package="com.shop" (Raw: "com.shop")
    E: application (line=3)
      E: activity (line=4)
        A: android:name(0x01010003)=".Main" (Raw: ".Main")
        E: action (line=5)
          A: android:name(0x01010003)="com.shop.BUY" (Raw: "com.shop.BUY")
      E: service (line=6)
        A: android:name(0x01010003)="org.other.Sync" (Raw: "org.other.Sync")
      E: receiver (line=7)
        A: android:name(0x01010003)="Off" (Raw: "Off")
        A: android:enabled(0x0101000e)=(type 0x12)0x0
"""
LAYOUT = """  E: Button (line=1)
    A: android:onClick(0x0101026f)="buy" (Raw: "buy")
"""
LABEL = "TelephonyManager.getDeviceId in Main.onCreate -> Log.i in Main$1.run"


def pairs(*labels):
    return leaks.pairs(map(leaks.of_label, labels))


class Reach(unittest.TestCase):
    def test_the_enabled_components_and_the_handlers_must_be_in_the_graph(self):
        declared = apks.read_dumps(MANIFEST, LAYOUT)
        self.assertEqual(declared, apks.Declared({"com.shop.Main", "org.other.Sync"}, {"buy"}))
        methods = {"com.shop.Main.<init>()V", "org.other.Sync.start()V", "com.shop.Main.buy()V"}
        self.assertEqual(declared.unreached(methods), apks.Declared({"org.other.Sync"}, {"buy"}))
        handler = {"com.shop.Main.buy(Landroid/view/View;)V"}
        self.assertEqual(declared.unreached(handler).handlers, set())

    def test_a_stopped_peer_gives_only_bounds(self):
        own = Measure(Analysis("done", set()), 2, 100 * MIB)
        peer = Measure(Analysis("timed out", set(), live_bytes=500 * MIB), 60, None)
        times, sizes = android.peer_cells(own, peer)
        self.assertEqual([times[1][:10], sizes[1][:9]], ["over 30.00", "over 5.00"])


class DroidBench(unittest.TestCase):
    def test_a_finding_is_spelled_as_its_label(self):
        finding = {
            "source": {"method": "com.shop.Main.onCreate(Landroid/os/Bundle;)V"},
            "method": "com.shop.Main$1.run()V",
            "path": [
                {"action": "comes from android.telephony.TelephonyManager.getDeviceId"},
                {"action": "reaches android.util.Log.i"},
            ],
        }
        self.assertEqual(leaks.pairs([leaks.of_finding(finding)]), pairs(LABEL))

    def test_the_right_count_at_a_wrong_sink_is_a_miss_and_a_false_alarm(self):
        case = droidbench.Case("Threads", "One", True, 1, pairs(LABEL))
        found = {case.name: Analysis("done", pairs(LABEL.replace("Log.i", "Log.d")))}
        self.assertEqual(droidbench.score([case], found), droidbench.Score(1, 0, 1))

    def test_the_labels_cover_the_suite(self):
        cases = droidbench.read_cases(droidbench.LABELS)
        self.assertEqual((len(cases), sum(case.core for case in cases)), (190, 161))
