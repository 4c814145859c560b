package copse.agent.admin;

import copse.core.value.GroupId;
import io.grpc.MethodDescriptor;
import java.util.concurrent.CompletableFuture;
import java.util.function.BiFunction;
import java.util.function.Function;

/** A call of the API, and what carries it out at this router. It may throw, or fail its future. */
record Endpoint<Q, A>(
    MethodDescriptor<Q, A> method, BiFunction<Caller, Q, CompletableFuture<A>> handler) {
  CompletableFuture<A> call(Caller caller, Q request) {
    return CompletableFuture.completedFuture(request).thenCompose(it -> handler.apply(caller, it));
  }

  /** The same, after checking the name of its group, and that the caller may change that group. */
  Endpoint<Q, A> onlyWithRightsTo(Function<Q, String> group) {
    return new Endpoint<>(
        method,
        (caller, request) -> {
          String name = GroupId.checkName(group.apply(request));
          if (!method.isSafe()) {
            caller.authorOf(name);
          }
          return call(caller, request);
        });
  }
}
