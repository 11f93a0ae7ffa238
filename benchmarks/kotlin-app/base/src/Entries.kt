package org.example.diary

import kotlinx.coroutines.flow.Flow
import kotlinx.coroutines.flow.flow

enum class Mood { GOOD, BAD }

data class Entry(val text: String, val mood: Mood)

sealed interface Screen {
    data object Empty : Screen
    data class Showing(val entries: List<Entry>) : Screen
}

fun Screen.title(): String = when (this) {
    Screen.Empty -> "nothing yet"
    is Screen.Showing -> entries.sortedBy { it.mood }.joinToString { it.text }
}

object Entries {
    private fun days() = sequence {
        yield("Monday")
        yield("Tuesday")
    }

    fun all(): Flow<Entry> = flow {
        for (day in days()) emit(Entry(day, if (day.length > 6) Mood.BAD else Mood.GOOD))
    }
}
