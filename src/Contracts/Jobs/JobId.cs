using System.Security.Cryptography;

namespace CompositeOpt.Contracts.Jobs;

/// <summary>The ids of jobs. Their alphabet is safe in grain keys, in logs and on a command line.</summary>
internal static class JobId
{
    /// <summary>Room for a Kubernetes name and a suffix, and short enough for a key in storage.</summary>
    private const int LongestLength = 100;

    /// <summary>48 random bits: among 10,000 stored jobs, a new id repeats one less than once in 10^10.</summary>
    private const int RandomLength = 12;

    public static string New() => RandomNumberGenerator.GetHexString(RandomLength, lowercase: true);

    public static string Checked(string id) => id.Length is > 0 and <= LongestLength && id.All(IsAllowed)
        ? id
        : throw new InputException($"a job's id is 1 to {LongestLength} letters, digits, '-', '_' or '.'");

    private static bool IsAllowed(char c) => char.IsAsciiLetterOrDigit(c) || c is '-' or '_' or '.';
}
