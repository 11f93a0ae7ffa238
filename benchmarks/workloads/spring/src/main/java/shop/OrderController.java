package shop;

import java.util.Map;
import org.springframework.beans.factory.annotation.Autowired;
import org.springframework.http.HttpStatus;
import org.springframework.http.ProblemDetail;
import org.springframework.web.bind.annotation.ExceptionHandler;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RequestBody;
import org.springframework.web.bind.annotation.RestController;

@RestController
public class OrderController {
  @Autowired private Stock stock;
  @Autowired private Ledger ledger;
  @Autowired private PriceFormat prices;

  @PostMapping("/items/{id}/orders")
  public Order place(@PathVariable long id, @RequestBody Order order) {
    order.setTotal(prices.format(stock.sell(id, order.getAmount())));
    return order;
  }

  @GetMapping("/takings")
  public Map<String, String> takings() throws InterruptedException {
    return Map.of("takings", prices.format(ledger.takings()));
  }

  @ExceptionHandler
  public ProblemDetail refuse(OutOfStock error) {
    return ProblemDetail.forStatusAndDetail(HttpStatus.CONFLICT, error.getMessage());
  }
}
