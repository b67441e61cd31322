using System.Security.Cryptography;

namespace CompositeOpt.Contracts.Jobs;

/// <summary>The ids of jobs. Their alphabet is safe in grain keys, in logs and on a command line.</summary>
internal static class JobId
{
    private const int LongestLength = 100;

    public static string New() => RandomNumberGenerator.GetHexString(12, lowercase: true);

    public static string Checked(string id) =>
        id.Length is > 0 and <= LongestLength && id.All(c => char.IsAsciiLetterOrDigit(c) || c is '-' or '_' or '.')
            ? id
            : throw new InputException($"a job's id is 1 to {LongestLength} letters, digits, '-', '_' or '.'");
}
