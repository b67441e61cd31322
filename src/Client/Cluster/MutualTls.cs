using System.Net.Security;
using System.Security.Cryptography.X509Certificates;
using Orleans.Connections.Security;

namespace CompositeOpt.Client.Cluster;

/// <summary>
/// Mutual TLS, in which each side trusts just the certificates of the cluster's own authority. Silos are reached by
/// addresses that change, so a certificate's names are not checked, and the authority must serve this cluster alone.
/// </summary>
internal sealed class MutualTls(SslStreamCertificateContext identity, X509Certificate2Collection authorities)
{
    private const string Flags = "--tls-certificate, --tls-key, --tls-ca";

    /// <summary>Null if the connection asks for no TLS.</summary>
    public static MutualTls? Of(ClusterConnection connection) => connection switch
    {
        { CertificateFile: null, KeyFile: null, AuthorityFile: null } => null,
        { CertificateFile: { } certificate, AuthorityFile: { } authority } =>
            new MutualTls(PemFiles.ReadIdentity(certificate, connection.KeyFile), PemFiles.ReadCertificates(authority)),
        _ => throw new InputException($"TLS needs a certificate, its key and the authority that signed it ({Flags})"),
    };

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
        options.LocalCertificate = identity.TargetCertificate;
        options.ClientCertificateMode = RemoteCertificateMode.RequireCertificate;
        options.RemoteCertificateMode = RemoteCertificateMode.RequireCertificate;
        options.RemoteCertificateValidation = (presented, sent, _) => IsSignedBy(presented, authorities, sent);

        // Orleans would send the certificate without its intermediates.
        options.OnAuthenticateAsServer = (_, server) =>
        {
            server.ServerCertificateSelectionCallback = null;
            ((SslServerAuthenticationOptions)server.SslServerAuthenticationOptions).ServerCertificateContext = identity;
        };
        options.OnAuthenticateAsClient = (_, client) =>
        {
            client.TargetHost = RedisAddress.ClusterName;
            client.LocalCertificateSelectionCallback = null;
            ((SslClientAuthenticationOptions)client.SslClientAuthenticationOptions).ClientCertificateContext = identity;
        };
    }
}
