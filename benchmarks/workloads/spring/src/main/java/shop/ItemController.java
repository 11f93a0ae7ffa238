package shop;

import java.util.List;
import org.springframework.http.HttpStatus;
import org.springframework.http.ResponseEntity;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RequestBody;
import org.springframework.web.bind.annotation.RequestMapping;
import org.springframework.web.bind.annotation.RequestParam;
import org.springframework.web.bind.annotation.ResponseStatus;
import org.springframework.web.bind.annotation.RestController;

@RestController
@RequestMapping("/items")
public class ItemController {
  private final Items items;
  private final Stock stock;

  ItemController(Items items, Stock stock) {
    this.items = items;
    this.stock = stock;
  }

  @PostMapping
  @ResponseStatus(HttpStatus.CREATED)
  public Item add(@RequestBody Item item) {
    return stock.add(item);
  }

  @GetMapping("/{id}")
  public ResponseEntity<Item> one(@PathVariable long id) {
    return ResponseEntity.of(items.findById(id));
  }

  @GetMapping
  public List<Item> cheap(@RequestParam int below) {
    return items.findByCentsLessThanOrderByName(below);
  }
}
