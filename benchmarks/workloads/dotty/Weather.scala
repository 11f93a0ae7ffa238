enum Sky:
  case Clear
  case Rain(millimetres: Int)

trait Report[A]:
  extension (value: A) def report: String

given Report[Sky] with
  extension (sky: Sky)
    def report = sky match
      case Sky.Clear => "dry"
      case Sky.Rain(amount) => s"$amount mm"

@main def weather(): Unit = for day <- List(Sky.Clear, Sky.Rain(4)) do println(day.report)
