package copse.agent.tls;

import java.nio.file.Path;

/**
 * Where one party's credentials are.
 *
 * @param ca the certificates of the authorities to trust
 * @param certificate its own certificate, followed by any intermediate ones
 * @param key its private key
 */
public record PemFiles(Path ca, Path certificate, Path key) {}
