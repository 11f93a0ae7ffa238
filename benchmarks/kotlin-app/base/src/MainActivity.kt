package org.example.diary

import android.app.Activity
import android.os.Bundle
import android.telephony.SmsManager
import android.util.Log
import android.view.View
import android.widget.TextView
import kotlinx.coroutines.MainScope
import kotlinx.coroutines.async
import kotlinx.coroutines.cancel
import kotlinx.coroutines.flow.MutableStateFlow
import kotlinx.coroutines.flow.filter
import kotlinx.coroutines.flow.flow
import kotlinx.coroutines.flow.map
import kotlinx.coroutines.flow.toList
import kotlinx.coroutines.launch

class MainActivity : Activity() {
    private val scope = MainScope()
    private val screen = MutableStateFlow<Screen>(Screen.Empty)

    override fun onCreate(state: Bundle?) {
        super.onCreate(state)
        setContentView(R.layout.main)
        findViewById<View>(R.id.refresh).setOnClickListener { refresh() }
        scope.launch { screen.collect { findViewById<TextView>(R.id.title).text = it.title() } }
        // A leak: the result of a change of thread.
        scope.launch { Log.i(TAG, "opened on ${diary.device.id()}") }
    }

    private fun refresh() {
        scope.launch {
            screen.value = Screen.Showing(Entries.all().filter { it.text != "" }.toList())
            // A leak: through the operators of a flow.
            flow { emit(diary.device.serial) }.map { "card $it" }.collect { Log.w(TAG, it) }
        }
    }

    @Suppress("DEPRECATION", "UNUSED_PARAMETER")
    fun share(view: View) {
        scope.launch {
            val subscriber = async { diary.device.subscriber() }
            // A leak: held across a suspension, and awaited.
            SmsManager.getDefault().sendTextMessage("5550100", null, subscriber.await(), null, null)
        }
    }

    override fun onDestroy() {
        // No leak: the data is read, and something else is written.
        if (diary.device.meid.isNotEmpty()) Log.d(TAG, "closed")
        scope.cancel()
        super.onDestroy()
    }
}
