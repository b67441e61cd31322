using System.Net;
using System.Net.Sockets;

namespace CompositeOpt.Client.Tests;

/// <summary>
/// Each call here would not end by itself, or not within the patience, so no test rests on how fast the machine is.
/// </summary>
public sealed class CancellationTests : IDisposable
{
    private const string Simulated = """
        variables: {x: {lower: 0, upper: 9}}
        scenarios: {count: 4, random: {d: "uniform(1, 2)"}}
        simulators: {loss: }
        minimize: mean(loss(x, d))
        """;

    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(30);

    private readonly CancellationTokenSource cancellation = new();
    private readonly DirectoryInfo folder = Directory.CreateTempSubdirectory();
    private readonly Stalling simulator = new();
    private readonly Optimizer optimizer;

    public CancellationTests() => optimizer = new(new() { Simulators = { ["loss"] = simulator } });

    private CancellationToken Token => cancellation.Token;

    public void Dispose()
    {
        simulator.Released.SetResult();
        optimizer.Dispose();
        cancellation.Dispose();
        folder.Delete(recursive: true);
    }

    [Theory]
    [InlineData("--validate")]
    [InlineData("--vss")]
    [InlineData("--evpi")]
    public async Task A_study_is_left_in_the_middle_of_a_step_and_the_result_is_kept(string study)
    {
        var problem = Problem.Parse(Simulated);
        var result = await optimizer.SolveAsync(problem);
        var studies = new StudyOptions
        {
            Validate = study == "--validate" ? 100 : null,
            Vss = study == "--vss",
            Evpi = study == "--evpi",
        };

        var findings = await CancelWhenStalledAsync(() => optimizer.StudyAsync(problem, result, studies, Token));

        Assert.Equal(result.Objective, findings.Result.Objective);
        Assert.Equal([$"{study} was left out: it was interrupted."], findings.Result.Warnings);
    }

    [Fact]
    public async Task Replications_stop_and_leave_the_studies_after_them_out()
    {
        var problem = Stock.Sampled(20_000);
        var result = await optimizer.SolveAsync(problem);
        cancellation.CancelAfter(TimeSpan.FromMilliseconds(300));

        var studying = optimizer.StudyAsync(problem, result, new() { Replications = 10_000, Vss = true }, Token);

        var findings = await studying.WaitAsync(Patience);
        Assert.Equal(2, findings.Result.Warnings.Count(warning => warning.Contains("it was interrupted")));
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task An_evaluation_or_a_profile_is_left_in_the_middle_of_a_step(bool evaluates)
    {
        var problem = Problem.Parse(Simulated);
        async Task<object> PriceAsync() => evaluates
            ? await optimizer.EvaluateAsync(problem, problem.LowerBounds, Token)
            : await optimizer.ProfileAsync(problem, problem.LowerBounds, Token);

        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => CancelWhenStalledAsync(PriceAsync));
    }

    [Fact]
    public async Task An_export_stops_and_leaves_the_old_file_alone()
    {
        var file = Path.Combine(folder.FullName, "all.mps");
        await File.WriteAllTextAsync(file, "old");
        cancellation.CancelAfter(TimeSpan.FromMilliseconds(300));

        var exporting = Task.Run(() => Stock.Sampled(5_000_000).ExportExtensiveForm(file, Token));

        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => exporting.WaitAsync(Patience));
        Assert.Equal(["old"], Directory.GetFiles(folder.FullName).Select(File.ReadAllText));
    }

    [Fact]
    public void The_rows_of_a_second_stage_stop()
    {
        using var rows = Stock.Listed().GetSecondStageTable().Rows(Stock.Of(30), Token).GetEnumerator();
        Assert.True(rows.MoveNext());

        cancellation.Cancel();

        Assert.ThrowsAny<OperationCanceledException>(() => rows.MoveNext());
    }

    [Fact]
    public async Task A_sweep_begins_no_further_solve()
    {
        var statuses = new List<SolveStatus>();
        await foreach (var result in optimizer.SweepAsync(Enumerable.Repeat(Stock.Listed(), 3), Token))
        {
            statuses.Add(result.Status);
            await cancellation.CancelAsync();
        }

        Assert.Equal([SolveStatus.Optimal], statuses);
    }

    [Fact]
    public async Task A_solve_that_is_cancelled_before_its_split_keeps_its_start()
    {
        await cancellation.CancelAsync();

        var result = await optimizer.SolveAsync(Stock.Listed().StartingAt(Stock.Of(12)), null, Token);

        Assert.Equal((SolveStatus.Cancelled, 12), (result.Status, result.Variables[0].Values[0]));
    }

    [Fact]
    public void Reading_and_checking_heed_their_tokens()
    {
        var options = new ModelFileOptions { CancellationToken = Token };
        cancellation.Cancel();

        Assert.ThrowsAny<OperationCanceledException>(() => Problem.Parse(Simulated, options));
        Assert.ThrowsAny<OperationCanceledException>(() => Stock.Listed().Check(Token));
        Assert.ThrowsAny<OperationCanceledException>(() => Stock.Listed().Explain(Token));
    }

    // Left to itself, the client would try for 5 s or more.
    [Fact]
    public async Task Disposal_does_not_wait_for_a_cluster_that_is_silent()
    {
        using var silent = new TcpListener(IPAddress.Loopback, 0);
        silent.Start();
        var remote = new Optimizer(new() { Cluster = new() { Address = $"redis://{silent.LocalEndpoint}" } });
        var solving = remote.SolveAsync(Stock.Listed(), null, Token);
        using var first = await silent.AcceptTcpClientAsync().WaitAsync(Patience);

        await cancellation.CancelAsync();

        Assert.Equal(SolveStatus.Cancelled, (await solving).Status);
        await remote.DisposeAsync().AsTask().WaitAsync(TimeSpan.FromSeconds(2));
    }

    private async Task<T> CancelWhenStalledAsync<T>(Func<Task<T>> call)
    {
        simulator.Stalls = true;
        var running = call();
        await simulator.Stalled.Task.WaitAsync(Patience);
        await cancellation.CancelAsync();
        return await running.WaitAsync(Patience);
    }

    /// <summary>Once told to, it stays in a call until the test is over, whatever its token says.</summary>
    private sealed class Stalling : Simulator
    {
        public bool Stalls { get; set; }

        public TaskCompletionSource Stalled { get; } = new(TaskCreationOptions.RunContinuationsAsynchronously);

        public TaskCompletionSource Released { get; } = new();

        public override void Evaluate(
            ReadOnlySpan<double> inputs, Span<double> outputs, CancellationToken cancellationToken)
        {
            if (Stalls)
            {
                Stalled.TrySetResult();
                Released.Task.Wait(CancellationToken.None);
            }

            outputs[0] = Math.Pow(inputs[0] - inputs[1], 2);
        }
    }
}
