using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using Orleans.Connections.Security;

namespace CompositeOpt.Client.Cluster;

/// <summary>
/// Mutual TLS, in which each side trusts just the certificates of the cluster's own authority. Silos are reached by
/// addresses that change, so a certificate's names are not checked, and the authority must serve this cluster alone.
/// </summary>
internal sealed class MutualTls(X509Certificate2 certificate, X509Certificate2Collection authorities)
{
    private const string Flags = "--tls-certificate, --tls-key, --tls-ca";

    /// <summary>Null if the connection asks for no TLS.</summary>
    public static MutualTls? Of(ClusterConnection connection) => connection switch
    {
        { CertificateFile: null, KeyFile: null, AuthorityFile: null } => null,
        { CertificateFile: { } certificate, AuthorityFile: { } authority } =>
            new MutualTls(ReadCertificate(certificate, connection.KeyFile), ReadAuthorities(authority)),
        _ => throw new InputException($"TLS needs a certificate, its key and the authority that signed it ({Flags})"),
    };

    public static X509Certificate2Collection ReadAuthorities(string file)
    {
        var found = new X509Certificate2Collection();
        Read(file, "a certificate", () => found.ImportFromPemFile(file));
        return found.Count > 0 ? found : throw new InputException("this file holds no PEM certificate", new(file));
    }

    public static bool IsSignedBy(X509Certificate2 presented, X509Certificate2Collection authorities, X509Chain? sent)
    {
        using var chain = new X509Chain();
        chain.ChainPolicy.TrustMode = X509ChainTrustMode.CustomRootTrust;
        chain.ChainPolicy.CustomTrustStore.AddRange(authorities);
        chain.ChainPolicy.ExtraStore.AddRange(sent?.ChainPolicy.ExtraStore ?? []);
        chain.ChainPolicy.RevocationMode = X509RevocationMode.NoCheck;
        chain.ChainPolicy.DisableCertificateDownloads = true;
        return chain.Build(presented);
    }

    public void Configure(TlsOptions options)
    {
        options.LocalCertificate = certificate;
        options.ClientCertificateMode = RemoteCertificateMode.RequireCertificate;
        options.RemoteCertificateMode = RemoteCertificateMode.RequireCertificate;
        options.RemoteCertificateValidation = (presented, sent, _) => IsSignedBy(presented, authorities, sent);
        options.OnAuthenticateAsClient = (_, client) => client.TargetHost = RedisAddress.ClusterName;
    }

    private static X509Certificate2 ReadCertificate(string file, string? keyFile)
    {
        // The certificate is read by itself first, so that a fault in its file is not blamed on the key's.
        _ = ReadAuthorities(file);
        X509Certificate2? loaded = null;
        Read(keyFile ?? file, "the certificate's private key, unencrypted,", () =>
        {
            // Windows cannot use for TLS a key that came straight from PEM.
            using var pem = X509Certificate2.CreateFromPemFile(file, keyFile);
            loaded = X509CertificateLoader.LoadPkcs12(pem.Export(X509ContentType.Pkcs12), null);
        });
        return loaded!;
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
