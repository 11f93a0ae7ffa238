package shop;

import java.util.List;
import org.springframework.data.repository.CrudRepository;

public interface Items extends CrudRepository<Item, Long> {
  List<Item> findByCentsLessThanOrderByName(int cents);
}
