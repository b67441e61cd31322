namespace CompositeOpt.Contracts.Jobs;

/// <summary>A write that Redis refused for want of memory. Unlike others that fail, it had no effect.</summary>
internal static class FullStorage
{
    /// <summary>Orleans' providers keep nothing of Redis's error but its text.</summary>
    private const string Refusal = "OOM command not allowed";

    public static bool Caused(Exception error) =>
        error.Message.Contains(Refusal, StringComparison.Ordinal) || (error.InnerException is { } why && Caused(why));
}
