// What the compilers turn into something else. Each `hit…` runs, and no `miss…` does.
package features

import scala.language.reflectiveCalls
import trace.Trace.here

// `super` in a trait depends on the class that mixes it in.
trait Queue { def put(item: Int): Unit = hitBottom(); def hitBottom(): Unit = here() }
trait Doubling extends Queue { override def put(item: Int): Unit = super.put(item * 2) }
trait Logging extends Queue {
  val prefix: String = hitInitialiser()
  def hitInitialiser(): String = { here(); "put" }
  override def put(item: Int): Unit = { here(); super.put(item) }
}
trait Unmixed extends Queue { override def put(item: Int): Unit = missUnmixed(); def missUnmixed(): Unit = here() }
class Stacked extends Queue with Doubling with Logging

// A self type, and a type that comes through it.
trait Part { def work(): Unit }
class Motor extends Part { def work(): Unit = hitMotor(); def hitMotor(): Unit = here() }
class Spare extends Part { def work(): Unit = missSpare(); def missSpare(): Unit = here() }
trait Parts { type Main <: Part; def main: Main }
trait Driver { self: Parts => def drive(): Unit = use(main); def use(part: Main): Unit = part.work() }
object Car extends Driver with Parts { type Main = Motor; lazy val main: Motor = new Motor }

// A subclass is only `this` where a `super` call or a closure takes it.
class Base {
  def step(): Unit = here()
  def walk(): Unit = step()
  def later: () => Unit = () => rest()
  def rest(): Unit = here()
}
class Runner extends Base {
  override def walk(): Unit = super.walk()
  override def step(): Unit = hitThroughSuper()
  override def rest(): Unit = hitThroughClosure()
  def hitThroughSuper(): Unit = here()
  def hitThroughClosure(): Unit = here()
}

// A constructor dispatches on the class that is being made.
abstract class Eager { prepare(); def prepare(): Unit }
class Early extends Eager { def prepare(): Unit = hitInConstructor(); def hitInConstructor(): Unit = here() }

// The libraries call these back.
final case class Key(rank: Int) extends Ordered[Key] {
  def compare(other: Key): Int = { hitCompare(); rank - other.rank }
  override def hashCode: Int = { hitHashCode(); rank }
  def hitCompare(): Unit = here()
  def hitHashCode(): Unit = here()
}

class Cell[@specialized(Int) A](var content: A) { def swap(next: A): A = { here(); content = next; next } }
class Meters(val length: Double) extends AnyVal { def hitExtension(): Unit = here() }
trait Source[A] { def next(): A }
class Words extends Source[String] { def next(): String = { here(); "word" } }

class Door { def hitClose(): Unit = here(); def missLock(): Unit = here(); def hitKnock(times: Int): Int = { here(); times } }

object Colour extends Enumeration { val Red, Green = Value }

object Main {
  def hitClosure(number: Int): Int = { here(); number + 1 }
  def hitDate(date: java.util.Date): Unit = here()
  def hitDate(date: java.sql.Date): Unit = here()
  def hitByName(): Int = { here(); 1 }
  def hitPartial(): String = { here(); "one" }
  def hitDefault(): Int = { here(); 2 }
  def missClosure(): Unit = here()
  def twice(value: => Int, factor: Int = hitDefault()): Int = value * factor
  def neverCalled(): () => Unit = () => missClosure()
  def shut(thing: { def hitClose(): Unit; def hitKnock(times: Int): Int }): Unit = { thing.hitKnock(2); thing.hitClose() }
  def first[A](source: Source[A]): A = source.next()

  def main(arguments: Array[String]): Unit = {
    hitDate(null: java.util.Date)
    new Stacked().put(1)
    new Spare
    Car.drive()
    val runner: Base = new Runner
    runner.walk()
    runner.later()
    new Early
    List(Key(2), Key(1)).sorted.foreach(key => new java.util.HashSet[Key]().add(key))
    List(1, 2).map(hitClosure).collect { case 2 => hitPartial() }
    twice(hitByName())
    new Cell[Int](1).swap(2)
    new Meters(1).hitExtension()
    first(new Words)
    shut(new Door)
    Colour.Red.toString
    def hitLocal(): Unit = here()
    hitLocal()
  }
}
