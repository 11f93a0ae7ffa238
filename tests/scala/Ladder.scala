// For each algorithm, a call with a target that the next finer one drops.
package ladder

import trace.Trace.here

// `ra` takes a namesake that is never made. `tca-names` takes one that is, and overloads.
class Bell { def ring(): Unit = here(); def ring(times: Int): Unit = here() }
class Phone { def ring(): Unit = here() }
class Unmade { def ring(): Unit = here() }

// `rta` takes every `Swimmer`, and `tca-bounds` only those that also fly.
trait Flyer
trait Swimmer { def swim(): Unit }
class Duck extends Flyer with Swimmer { def swim(): Unit = here() }
class Fish extends Swimmer { def swim(): Unit = here() }

// `tca-bounds` takes every `Animal`, and `tca-expand` only what the abstract types stand for.
abstract class Animal { def speak(): Unit }
class Dog extends Animal { def speak(): Unit = here() }
class Cat extends Animal { def speak(): Unit = here() }
class Cow extends Animal { def speak(): Unit = here() }

abstract class Home {
  type Pet <: Animal
  def pet: Pet
  def greet(guest: Pet): Unit = guest.speak()
  def wake(): Unit = pet.speak()
}
class Kennel extends Home { type Pet = Dog; def pet: Dog = new Dog }
class UnmadeBarn extends Home { type Pet = Cow; def pet: Cow = new Cow }

abstract class Basket[A <: Animal](first: A) { def shake(): Unit = first.speak() }
class CatBasket extends Basket[Cat](new Cat)

// No signature has the type of a local class, or the argument of a `new`.
abstract class Field { type Grazer <: Animal; def call(one: Grazer): Unit = one.speak() }
class Crate[A <: Animal](inside: A) { def open(): Unit = inside.speak() }

// `tca-expand` takes every `Shape`, and `tca-expand-this` only those that inherit `describe`.
abstract class Shape { def name(): Unit; def describe(): Unit = name() }
class Circle extends Shape { def name(): Unit = here() }
class Square extends Shape { def name(): Unit = here(); override def describe(): Unit = here() }

object Main {
  def callBell(bell: Bell): Unit = bell.ring()
  def dive(bird: Flyer): Unit = bird.asInstanceOf[Swimmer].swim()
  def show(shape: Shape): Unit = shape.describe()

  def main(arguments: Array[String]): Unit = {
    callBell(new Bell)
    new Phone
    dive(new Duck)
    new Fish
    val kennel = new Kennel
    kennel.greet(new Dog)
    kennel.wake()
    new CatBasket().shake()
    val field = new Field { type Grazer = Cow }
    field.call(new Cow)
    new Crate[Cat](new Cat).open()
    show(new Circle)
    show(new Square)
  }
}
