package org.example.diary

import android.content.Context
import android.telephony.TelephonyManager
import kotlinx.coroutines.Dispatchers
import kotlinx.coroutines.delay
import kotlinx.coroutines.withContext

@Suppress("DEPRECATION")
class Device(context: Context) {
    private val phone by lazy { context.getSystemService(TelephonyManager::class.java) }

    val serial: String get() = phone.simSerialNumber
    val number: String get() = phone.line1Number
    val imei: String get() = phone.imei
    val meid: String get() = phone.meid

    suspend fun id(): String = withContext(Dispatchers.IO) { phone.deviceId }

    suspend fun subscriber(): String {
        val subscriber = phone.subscriberId
        delay(1)
        return subscriber
    }
}
