using System.Globalization;
using CompositeOpt.Tests;

namespace CompositeOpt.Cli.Tests.Solving;

/// <summary>
/// Between them the checkpoints hold each optional part of a solve's state: a learnt (smooth), scalar (wide), measured
/// (chain) and Gauss–Newton (fit) metric, a box, a regulariser, smoothing (kink), a part of the sample (cvar,
/// reliability), thinning (quadratic-stage), feasibility cuts (two-stage), Algorithm 3's anchor and progress (dc,
/// soft-set), each phase of the path to a hard set, and the cuts of a measure that is now recognised (entropic).
/// </summary>
public sealed class ReleasedCheckpointTests : IDisposable
{
    private static readonly string[] StepKinds = ["serious", "null", "backtracking"];

    private readonly Workspace workspace = new();

    public static IEnumerable<object[]> Checkpoints =>
        ReleasedFiles.Named("checkpoint-*.bin").Select(found => new object[] { found.Kind, found.File });

    public void Dispose() => workspace.Dispose();

    [Theory]
    [MemberData(nameof(Checkpoints))]
    public async Task A_checkpoint_resumes_to_the_optimum(string kind, string file)
    {
        var result = (await ResumeAsync(kind, file)).Succeeded().Json;

        ReleasedFiles.AssertOptimum(kind, result.GetProperty("objective").GetDouble());
    }

    [Theory]
    [MemberData(nameof(Checkpoints))]
    public async Task A_checkpoint_keeps_its_count_of_iterations(string kind, string file)
    {
        var saved = int.Parse(Path.GetFileNameWithoutExtension(file).Split('-')[1], CultureInfo.InvariantCulture);

        // The release saved only the first of several starts. Each of the others takes its one iteration afresh.
        var furtherStarts = kind == "starts" ? 11 : 0;
        var counts = (await ResumeAsync(kind, file, " --iteration-limit 1")).Json.GetProperty("iterations");

        Assert.Equal(saved + furtherStarts, StepKinds.Sum(step => counts.GetProperty(step).GetInt32()));
    }

    [Theory]
    [InlineData("wide")]
    [InlineData("chain")]
    public async Task A_checkpoint_of_version_2_resumes_to_the_optimum(string kind)
    {
        File.Copy(ReleasedFiles.SecondVersionOf(kind), workspace["second.bin"]);
        var result = (await ResumeAsync(kind, "second.bin")).Succeeded().Json;

        ReleasedFiles.AssertOptimum(kind, result.GetProperty("objective").GetDouble());
    }

    private Task<Printed> ResumeAsync(string kind, string file, string flags = "")
    {
        var model = ReleasedFiles.ModelOf(kind);
        foreach (var path in Directory.GetFiles(Path.GetDirectoryName(model)!))
            File.Copy(path, workspace[Path.GetFileName(path)]);
        var solve = $"solve ./{Path.GetFileName(model)} --engine local --json";
        return workspace.RunAsync($"{solve} --checkpoint ./{file}{flags}");
    }
}
