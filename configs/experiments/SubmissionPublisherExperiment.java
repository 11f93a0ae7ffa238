import java.util.concurrent.Flow;
import java.util.concurrent.SubmissionPublisher;
import wala.learn.Experiment;

/** A publisher with one subscriber, which is sent one item at a time. */
public class SubmissionPublisherExperiment extends Experiment implements Flow.Subscriber<String> {
    private SubmissionPublisher<String> publisher;
    private int submitted;
    private int received;

    public SubmissionPublisherExperiment() {
        super(SubmissionPublisher.class);
        callin("submit", () -> publisher.submit("item " + ++submitted))
                .methods("submit", "offer")
                .onlyIf(() -> submitted == received || publisher.isClosed());
        callin("close", () -> publisher.close());
        callin("closeExceptionally", () -> publisher.closeExceptionally(new Exception()));
        callback("onNext");
        callback("onComplete");
        callback("onError");
        startAfter("onSubscribe");
        errors(IllegalStateException.class);
        guards("isClosed");
        timeout(10);
    }

    @Override
    protected void reset() {
        publisher = new SubmissionPublisher<>(duringWait(), 4);
        publisher.subscribe(this);
    }

    @Override
    public void onSubscribe(Flow.Subscription subscription) {
        subscription.request(Long.MAX_VALUE);
        report("onSubscribe");
    }

    @Override
    public void onNext(String item) {
        received++;
        report("onNext");
    }

    @Override
    public void onComplete() {
        report("onComplete");
    }

    @Override
    public void onError(Throwable cause) {
        report("onError");
    }
}
