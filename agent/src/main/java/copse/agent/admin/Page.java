package copse.agent.admin;

import com.google.common.collect.Iterators;
import com.google.protobuf.MessageLite;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.function.Function;
import java.util.function.UnaryOperator;

/**
 * A part of a long list.
 *
 * @param nextToken the key of the last item, or empty if none follows
 */
record Page<M extends MessageLite>(List<M> items, String nextToken) {
  /** The same items in another form, as far as they fit a page of that size. */
  Page<M> as(UnaryOperator<M> form, int size, Function<M, String> key) {
    Page<M> page = of(Iterators.transform(items.iterator(), form::apply), size, key);
    return page.nextToken.isEmpty() ? new Page<>(page.items, nextToken) : page;
  }

  /** Takes items until the page has {@code size} of them, if that is not 0, or enough bytes. */
  static <M extends MessageLite> Page<M> of(Iterator<M> rest, int size, Function<M, String> key) {
    if (size < 0) {
      throw new IllegalArgumentException("the page size cannot be negative");
    }
    List<M> items = new ArrayList<>();
    int bytes = 0;
    while (rest.hasNext() && bytes < Quota.PAGE_BYTES && (size == 0 || items.size() < size)) {
      M item = rest.next();
      items.add(item);
      bytes += item.getSerializedSize();
    }
    return new Page<>(items, rest.hasNext() ? key.apply(items.get(items.size() - 1)) : "");
  }
}
