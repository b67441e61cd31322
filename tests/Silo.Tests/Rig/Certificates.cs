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

    public static Certificates Create(string folder)
    {
        var files = new Certificates(Directory.CreateDirectory(folder).FullName);
        var (from, until) = (DateTimeOffset.UtcNow.AddDays(-1), DateTimeOffset.UtcNow.AddDays(1));
        using var authorityKey = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        var subject = $"CN=Authority {Path.GetFileName(folder)}";
        var root = new CertificateRequest(subject, authorityKey, HashAlgorithmName.SHA256);
        root.CertificateExtensions.Add(X509BasicConstraintsExtension.CreateForCertificateAuthority());
        using var authority = root.CreateSelfSigned(from, until);

        using var key = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        var request = new CertificateRequest("CN=compositeopt", key, HashAlgorithmName.SHA256);
        var names = new SubjectAlternativeNameBuilder();
        names.AddDnsName("localhost");
        request.CertificateExtensions.Add(names.Build());
        using var certificate = request.Create(authority, from, until, [1]);

        File.WriteAllText(files.Authority, authority.ExportCertificatePem());
        File.WriteAllText(files.Certificate, certificate.ExportCertificatePem());
        File.WriteAllText(files.Key, key.ExportPkcs8PrivateKeyPem());
        return files;
    }
}
