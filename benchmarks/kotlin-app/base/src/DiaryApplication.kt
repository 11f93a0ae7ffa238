package org.example.diary

import android.app.Application
import android.content.BroadcastReceiver
import android.content.Context
import android.content.Intent
import android.util.Log
import kotlinx.coroutines.CoroutineExceptionHandler
import kotlinx.coroutines.CoroutineScope
import kotlinx.coroutines.Dispatchers
import kotlinx.coroutines.SupervisorJob
import kotlinx.coroutines.launch

const val TAG = "diary"

class DiaryApplication : Application() {
    val device by lazy { Device(this) }
    var failures = 0
    val scope = CoroutineScope(
        SupervisorJob() + Dispatchers.Default + CoroutineExceptionHandler { _, _ -> failures++ }
    )

    override fun onCreate() {
        super.onCreate()
        scope.launch { check(failures > 0) { "no diary yet" } }
    }
}

val Context.diary get() = applicationContext as DiaryApplication

class BootReceiver : BroadcastReceiver() {
    override fun onReceive(context: Context, intent: Intent) {
        val imei = context.diary.device.imei
        // A leak: captured by a coroutine on another thread.
        context.diary.scope.launch { Log.v(TAG, "started on $imei") }
    }
}
