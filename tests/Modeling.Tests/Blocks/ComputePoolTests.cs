using System.Diagnostics;
using CompositeOpt.Modeling.Blocks;

namespace CompositeOpt.Modeling.Tests.Blocks;

public sealed class ComputePoolTests
{
    [Fact]
    public async Task All_work_runs_on_at_most_the_given_number_of_threads()
    {
        using var pool = new ComputePool(2);
        var done = await Task.WhenAll(Enumerable.Range(0, 1000).Select(i => pool.RunAsync(() => (i, Thread.CurrentThread))));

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
    public async Task Work_queued_before_disposal_is_done_and_later_work_is_refused()
    {
        var pool = new ComputePool(1);
        var queued = Enumerable.Range(0, 100).Select(i => pool.RunAsync(() => i)).ToArray();
        pool.Dispose();

        Assert.Equal(4950, (await Task.WhenAll(queued)).Sum());
        await Assert.ThrowsAsync<ObjectDisposedException>(() => pool.RunAsync(() => 0));
    }
}
