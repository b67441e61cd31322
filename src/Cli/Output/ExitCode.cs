namespace CompositeOpt.Cli.Output;

internal static class ExitCode
{
    public const int Success = 0;
    public const int Failure = 1;
    public const int BadInput = 2;
    public const int NoSolution = 3;

    public static int Of(SolveResult result) => result.Status switch
    {
        _ when result.IsSolved() => Success,
        SolveStatus.Failed => Failure,
        _ => NoSolution,
    };
}
