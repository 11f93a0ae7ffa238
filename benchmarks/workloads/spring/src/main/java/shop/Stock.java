package shop;

import org.apache.commons.lang3.StringUtils;
import org.springframework.context.ApplicationEventPublisher;
import org.springframework.stereotype.Service;
import org.springframework.transaction.annotation.Transactional;

@Service
public class Stock {
  private final Items items;
  private final ShopProperties properties;
  private final ApplicationEventPublisher events;

  Stock(Items items, ShopProperties properties, ApplicationEventPublisher events) {
    this.items = items;
    this.properties = properties;
    this.events = events;
  }

  public Item add(Item item) {
    String name = StringUtils.abbreviate(item.name(), properties.getLongestName());
    return items.save(new Item(null, name, item.cents(), item.stock()));
  }

  /** Takes the items from the stock, and returns their price in cents. */
  @Transactional
  public int sell(long id, int amount) {
    Item item = items.findById(id).orElseThrow();
    if (item.stock() < amount) {
      throw new OutOfStock(item);
    }
    items.save(new Item(id, item.name(), item.cents(), item.stock() - amount));
    int cents = amount * item.cents();
    events.publishEvent(new Sold(cents));
    return cents;
  }
}
