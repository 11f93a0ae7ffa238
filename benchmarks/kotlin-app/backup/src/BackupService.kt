package org.example.diary.backup

import android.app.Service
import android.content.Intent
import android.os.IBinder
import android.util.Log
import kotlinx.coroutines.channels.Channel
import kotlinx.coroutines.launch
import org.example.diary.TAG
import org.example.diary.diary

class BackupService : Service() {
    private class Upload(val owner: String)

    private val uploads = Channel<Upload>()

    override fun onCreate() {
        // A leak: inside an object, through a channel.
        diary.scope.launch { for (upload in uploads) Log.e(TAG, upload.owner) }
    }

    override fun onStartCommand(intent: Intent?, flags: Int, id: Int): Int {
        diary.scope.launch { uploads.send(Upload(diary.device.number)) }
        return START_NOT_STICKY
    }

    override fun onDestroy() {
        uploads.close()
    }

    override fun onBind(intent: Intent): IBinder? = null
}
