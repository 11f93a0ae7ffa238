// Compiles with Scala 2.11, 2.13 and 3. `agreement.rs` has what must be read of it.
package types

import scala.annotation.unchecked.uncheckedVariance
import scala.language.higherKinds

abstract class Animal
class Dog extends Animal
class Puppy extends Dog
class Cat extends Animal
trait Flyer
trait Swimmer

trait Home {
  type Pet <: Animal
  type Guest = Pet
  def pet: Pet
  def greet(times: Int, guest: Guest): Unit = ()
  def curried(name: String)(one: Pet): Unit = ()
  def overloaded(one: Pet): Unit = ()
  def overloaded(one: Dog, other: Animal): Unit = ()
  def +=(one: Pet): Unit = ()
  def narrower[P <: Pet](one: P): Unit = ()
  def byName(one: => Pet): Unit = ()
  def repeated(all: Pet*): Unit = ()
  val first: Pet = pet
  var current: Pet = pet
  lazy val late: Pet = pet
  class Room(val resident: Pet)
}
class Kennel extends Home { type Pet = Dog; def pet: Dog = new Dog }
class LargeKennel extends Kennel
trait Feline { type Pet = Cat }
class Cattery extends Home with Feline { def pet: Cat = new Cat }
class Hotel[G <: Animal](val pet: G) extends Home { type Pet = G }
class DogHotel extends Hotel[Dog](new Dog)
class Empty extends Home { type Pet = Nothing; def pet: Nothing = throw new Error }
class Undecided extends Home { def pet: Pet = throw new Error }
class Nest extends Home { class Pet extends Animal; def pet: Pet = new Pet }
object Shelter extends Home { type Pet = Cat; def pet: Cat = new Cat }
class Annex(val main: Home) extends Home { type Pet = main.Pet; def pet: Pet = main.pet }

trait Keeper { self: Home => def feed(one: Pet): Unit = () }

class Box[A](val content: A, hidden: A) { def peek: A = hidden }
class DogBox extends Box[Dog](new Dog, new Dog)
case class CaseBox(cat: Cat) extends Box[Cat](cat, cat)
class IntBox extends Box[Int](1, 2)
class Pair[K, V](key: V) extends Box[V](key, key)
class CatPair extends Pair[Dog, Cat](new Cat)
class BothBox(both: Flyer with Swimmer) extends Box[Flyer with Swimmer](both, both)
class ArrayBox extends Box[Array[Dog]](null, null)
class ListBox extends Box[List[Dog]](Nil, Nil)

trait Source[+A] { def next: A; def push(one: A @uncheckedVariance): Unit = () }
trait Dogs extends Source[Dog]
class Puppies extends Dogs with Source[Puppy] { def next: Puppy = new Puppy }
trait Sink[-A] { def put(one: A): Unit = () }
class DogSink extends Sink[Dog]
class AnimalSink extends DogSink with Sink[Animal]

trait Wrapper[F[_]] { def wrapped: F[Dog] }
class Optional extends Wrapper[Option] { def wrapped: Option[Dog] = None }

class Tag(val dog: Dog) extends AnyVal
class TagBox extends Box[Tag](new Tag(null), new Tag(null))

object Uses {
  type Both = Flyer with Swimmer
  type Same[X] = X
  def both(one: Both): Unit = ()
  def same(home: Home)(one: Same[home.Pet]): Unit = ()
  def projected(one: Home#Pet): Unit = ()
  def refined(home: Home { type Pet = Cat })(one: home.Pet): Unit = ()
  def sheltered(one: Shelter.Pet): Unit = ()
  def plain(one: Dog): Unit = ()
  def generic[A <: Animal](one: A): Unit = ()
  def tagged(one: Tag): Unit = ()
}
object LocalHome { def make: Home = new Home { type Pet = Cat; def pet: Cat = new Cat } }
object LocalKennel { def make: Home = new Kennel {} }
object LocalBox { def make: Box[Cat] = new Box[Cat](null, null) {} }

trait Left extends Flyer
trait Right extends Flyer with Swimmer
class Mixed extends Dog with Left with Right
