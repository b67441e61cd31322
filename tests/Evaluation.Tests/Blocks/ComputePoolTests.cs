using System.Diagnostics;
using CompositeOpt.Evaluation.Blocks;
using CompositeOpt.Evaluation.Blocks.Queries;

namespace CompositeOpt.Evaluation.Tests.Blocks;

public sealed class ComputePoolTests
{
    [Fact]
    public async Task All_work_runs_on_at_most_the_given_number_of_threads()
    {
        using var pool = new ComputePool(2);
        var queued = Enumerable.Range(0, 1000).Select(i => pool.RunAsync(() => (i, Thread.CurrentThread)));
        var done = await Task.WhenAll(queued);

        Assert.Equal(Enumerable.Range(0, 1000), done.Select(work => work.i));
        Assert.InRange(done.Select(work => work.CurrentThread).Distinct().Count(), 1, 2);
        Assert.DoesNotContain(done, work => work.CurrentThread.IsThreadPoolThread);
    }

    [Fact]
    public async Task Work_runs_under_the_activity_of_its_caller()
    {
        using var pool = new ComputePool(1);
        using (var activity = new Activity("caller").Start())
            Assert.Same(activity, await pool.RunAsync(() => Activity.Current));

        Assert.Null(await pool.RunAsync(() => Activity.Current));
    }

    [Fact]
    public async Task An_exception_reaches_the_caller_and_spares_the_thread()
    {
        using var pool = new ComputePool(1);
        await Assert.ThrowsAsync<InputException>(() => pool.RunAsync<int>(() => throw new InputException("wrong")));
        Assert.Equal(7, await pool.RunAsync(() => 7));
    }

    [Fact]
    public async Task A_round_gives_its_answers_in_order_even_when_every_thread_of_the_pool_is_busy()
    {
        using var pool = new ComputePool(3);
        Assert.Equal(Enumerable.Range(0, 500).Select(i => new double[] { i }), pool.Map<double[]>(500, i => [i]));

        using var release = new ManualResetEventSlim();
        var busy = Enumerable.Range(0, 3).Select(_ => pool.RunAsync(() => release.Wait(Timeout.Infinite))).ToArray();
        Assert.Equal([[0], [1], [2]], pool.Map<double[]>(3, i => [i]));
        release.Set();
        await Task.WhenAll(busy);
    }

    [Fact]
    public void A_round_reports_its_first_failure_whichever_thread_met_it()
    {
        using var pool = new ComputePool(4);
        static string Work(int piece) => piece < 20 ? "done" : throw new InputException($"{piece}");
        for (var round = 0; round < 200; round++)
        {
            var error = Assert.Throws<InputException>(() => pool.Map(50, Work));
            Assert.Equal("20", error.Message);
        }
    }

    [Fact]
    public async Task A_round_in_another_order_still_gives_its_answers_and_its_first_failure_by_number()
    {
        using var pool = new ComputePool(1);
        List<int> begun = [];
        string Work(int piece)
        {
            begun.Add(piece);
            return piece < 2 ? $"{piece}" : throw new InputException($"{piece}");
        }

        Assert.Equal(["0", "1"], await pool.MapAsync(2, Work, [1, 0]));
        var error = await Assert.ThrowsAsync<InputException>(() => pool.MapAsync(5, Work, [3, 4, 0, 2, 1]));
        Assert.Equal("2", error.Message);
        Assert.Equal([1, 0, 3, 0, 2, 1], begun);
    }

    [Fact]
    public void The_blocks_that_took_longest_begin_first_where_second_stages_are_solved()
    {
        double[] seconds = [1, 0, 3, 0, 2];
        var at = new MeasurePoint(5);
        Assert.Equal([2, 4, 0, 1, 3], LongestFirst.Order(new FunctionsQuery(at), 5, block => seconds[block])!);
        Assert.Null(LongestFirst.Order(new CutQuery(at), 5, block => seconds[block]));
    }

    [Fact]
    public async Task Work_queued_before_disposal_is_done_and_later_work_is_refused()
    {
        var pool = new ComputePool(1);
        var queued = Enumerable.Range(0, 100).Select(i => pool.RunAsync(() => i)).ToArray();
        pool.Dispose();

        Assert.Equal(4950, (await Task.WhenAll(queued)).Sum());
        await Assert.ThrowsAsync<ObjectDisposedException>(() => pool.RunAsync(() => 0));
    }
}
