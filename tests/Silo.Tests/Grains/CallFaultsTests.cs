using CompositeOpt.Grains.Blocks;

namespace CompositeOpt.Silo.Tests.Grains;

public sealed class CallFaultsTests
{
    [Fact]
    public void Only_faults_that_are_not_of_the_cluster_count_towards_giving_up()
    {
        Exception[] passing = [new SiloUnavailableException(), new TaskCanceledException()];
        var lasting = new InvalidDataException("the model is damaged");
        var faults = default(CallFaults);
        for (var i = 1; i < CallFaults.MostUnexplained; i++)
        {
            faults.ThrowIfLasting(lasting);
            foreach (var error in passing)
                faults.ThrowIfLasting(error);
        }

        var end = Assert.Throws<InvalidOperationException>(() => faults.ThrowIfLasting(lasting));
        Assert.EndsWith(lasting.Message, end.Message, StringComparison.Ordinal);
    }
}
