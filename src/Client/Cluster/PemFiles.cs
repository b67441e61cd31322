using System.Net.Security;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;

namespace CompositeOpt.Client.Cluster;

/// <summary>Reads certificates and keys, and names the file that is at fault.</summary>
internal static class PemFiles
{
    public static X509Certificate2Collection ReadCertificates(string file)
    {
        var found = new X509Certificate2Collection();
        Read(file, "a certificate", () => found.ImportFromPemFile(file));
        return found.Count > 0 ? found : throw new InputException("this file holds no PEM certificate", new(file));
    }

    /// <summary>What a party shows: the first certificate of a file, with the intermediates that follow it.</summary>
    public static SslStreamCertificateContext ReadIdentity(string file, string? keyFile)
    {
        // The certificates are read by themselves first, so that a fault in their file is not blamed on the key's.
        var intermediates = ReadCertificates(file);
        intermediates.RemoveAt(0);
        X509Certificate2? leaf = null;
        Read(keyFile ?? file, "the certificate's private key, unencrypted,", () =>
        {
            // Windows cannot use for TLS a key that came straight from PEM.
            using var pem = X509Certificate2.CreateFromPemFile(file, keyFile);
            leaf = X509CertificateLoader.LoadPkcs12(pem.Export(X509ContentType.Pkcs12), null);
        });
        return SslStreamCertificateContext.Create(leaf!, intermediates, offline: true);
    }

    private static void Read(string file, string what, Action read)
    {
        try
        {
            read();
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            var cause = File.Exists(file) ? "this file cannot be read" : "there is no such file";
            throw new InputException(cause, new SourceLocation(file));
        }
        catch (Exception error) when (error is CryptographicException or ArgumentException)
        {
            throw new InputException($"this file does not hold {what} in the PEM format", new SourceLocation(file));
        }
    }
}
