sealed interface Item {
    val title: String
}

data class Book(override val title: String, val pages: Int) : Item

data class Record(override val title: String, val minutes: Int?) : Item

fun describe(item: Item) = when (item) {
    is Book -> "${item.title}, ${item.pages} pages"
    is Record -> "${item.title}, ${item.minutes ?: "some"} minutes"
}

fun main() {
    val shelf = listOf(Book("Rivers", 212), Record("Tides", null))
    shelf.sortedBy { it.title }.map(::describe).forEach { println(it) }
}
