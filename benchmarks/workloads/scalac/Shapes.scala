sealed trait Shape
case class Square(side: Int) extends Shape
case class Box(width: Int, height: Int) extends Shape

object Shapes {
  def area(shape: Shape): Int = shape match {
    case Square(side) => side * side
    case Box(width, height) => width * height
  }

  def main(args: Array[String]): Unit = println(List(Square(2), Box(2, 3)).map(area).sum)
}
