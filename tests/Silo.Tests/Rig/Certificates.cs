using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;

namespace CompositeOpt.Silo.Tests.Rig;

/// <summary>
/// A new authority and a certificate for localhost that it has signed, under their names in a Kubernetes Secret.
/// </summary>
internal sealed record Certificates(string Folder)
{
    public string Authority => Path.Combine(Folder, "ca.crt");

    public string Certificate => Path.Combine(Folder, "tls.crt");

    public string Key => Path.Combine(Folder, "tls.key");

    public string[] Flags => ["--tls-certificate", Certificate, "--tls-key", Key, "--tls-ca", Authority];

    /// <summary>An intermediate authority follows the certificate in its file, as cert-manager writes it.</summary>
    public static Certificates Create(string folder, bool hasIntermediate = false)
    {
        var files = new Certificates(Directory.CreateDirectory(folder).FullName);
        var (from, until) = (DateTimeOffset.UtcNow.AddDays(-1), DateTimeOffset.UtcNow.AddDays(1));
        using var authorityKey = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        var name = Path.GetFileName(folder);
        using var authority = ForAuthority($"CN=Authority {name}", authorityKey).CreateSelfSigned(from, until);
        using var middleKey = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        using var middle = ForAuthority($"CN=Intermediate {name}", middleKey).Create(authority, from, until, [2]);
        using var signingMiddle = middle.CopyWithPrivateKey(middleKey);

        using var key = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        var request = new CertificateRequest("CN=compositeopt", key, HashAlgorithmName.SHA256);
        var names = new SubjectAlternativeNameBuilder();
        names.AddDnsName("localhost");
        request.CertificateExtensions.Add(names.Build());
        using var certificate = request.Create(hasIntermediate ? signingMiddle : authority, from, until, [1]);

        X509Certificate2Collection chain = hasIntermediate ? [certificate, middle] : [certificate];
        File.WriteAllText(files.Authority, authority.ExportCertificatePem());
        File.WriteAllText(files.Certificate, chain.ExportCertificatePems());
        File.WriteAllText(files.Key, key.ExportPkcs8PrivateKeyPem());
        return files;
    }

    private static CertificateRequest ForAuthority(string subject, ECDsa key)
    {
        var request = new CertificateRequest(subject, key, HashAlgorithmName.SHA256);
        request.CertificateExtensions.Add(X509BasicConstraintsExtension.CreateForCertificateAuthority());
        return request;
    }
}
