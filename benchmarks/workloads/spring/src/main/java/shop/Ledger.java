package shop;

import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicInteger;
import org.springframework.context.event.EventListener;
import org.springframework.scheduling.annotation.Scheduled;
import org.springframework.stereotype.Component;

@Component
public class Ledger {
  private final AtomicInteger takings = new AtomicInteger();
  private final CountDownLatch opened = new CountDownLatch(1);

  @EventListener
  public void enter(Sold sale) {
    takings.addAndGet(sale.cents());
  }

  @Scheduled(fixedRate = 3_600_000)
  public void open() {
    opened.countDown();
  }

  /** Waits for the scheduled method, so that every run has it. */
  int takings() throws InterruptedException {
    opened.await();
    return takings.get();
  }
}
