package trace

/** Prints the stack, so that a run says which calls it made. */
object Trace {
  def here(): Unit = {
    val frames = new Throwable().getStackTrace
    var line = ""
    var at = frames.length - 1
    while (at > 0) {
      line += frames(at).getClassName + "." + frames(at).getMethodName + " "
      at -= 1
    }
    System.out.println(line)
  }
}
