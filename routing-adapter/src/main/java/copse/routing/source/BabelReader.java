package copse.routing.source;

import copse.core.value.Address;
import java.io.IOException;
import java.time.Duration;

/** Babel, from any daemon. Its metrics change without a word, so the offers are polled. */
public final class BabelReader implements ProtocolReader {
  /** The metric of a route that is withdrawn. */
  public static final long INFINITY = 0xffff;

  private final Address self;
  private final Sampler<Offers> offers;

  public BabelReader(Address self, Sampler.Query<Offers> daemon) {
    this.self = self;
    offers = new Sampler<>(Duration.ofSeconds(1), daemon);
  }

  @Override
  public boolean changed() throws IOException {
    return offers.changed();
  }

  @Override
  public Reading read(KnownRouters known) throws IOException {
    return offers.take().babelReading(self, known);
  }
}
