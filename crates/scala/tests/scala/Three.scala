// What only Scala 3 can say.
package types

class EitherBox extends Box[Dog | Cat](null, null)

object Hidden:
  opaque type Secret = Dog
class SecretBox(secret: Hidden.Secret) extends Box[Hidden.Secret](secret, secret)

type Chosen[X] = X match
  case Int => Dog
  case _ => Cat
class ChosenBox extends Box[Chosen[Int]](Dog(), Dog())

type TopLevel = Cat
class TopLevelBox extends Box[TopLevel](null, null)

trait Holder[A](val held: A)
class DogHolder extends Holder[Dog](Dog())
class InferredHolder extends Holder(Cat())

class Lambda extends Wrapper[[X] =>> Either[Cat, X]]:
  def wrapped: Either[Cat, Dog] = scala.Left(Cat())

enum Stall[A]:
  case Small(dog: Dog) extends Stall[Dog]
  def enter(one: A): Unit = ()

abstract class Renamed extends Home:
  @annotation.targetName("take") def give(one: Pet): Unit = ()
  @annotation.targetName("give") def take(one: Animal): Unit = ()
