namespace CompositeOpt.Cli;

internal static class ExitCode
{
    public const int Success = 0;
    public const int Failure = 1;
    public const int BadInput = 2;
    public const int NoSolution = 3;

    public static int Of(SolveStatus status) => status switch
    {
        _ when status.IsSolved() => Success,
        SolveStatus.Failed => Failure,
        _ => NoSolution,
    };
}
