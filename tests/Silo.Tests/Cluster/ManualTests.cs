using System.Text.RegularExpressions;
using CompositeOpt.Silo.Tests.Rig;

namespace CompositeOpt.Silo.Tests.Cluster;

public sealed partial class ManualTests
{
    // The page's own address is replaced by that of the test's cluster.
    [Fact]
    public async Task Every_client_command_of_the_cluster_page_runs()
    {
        var commands = Command().Matches(Manual.Read("cluster.md"));
        Assert.NotEmpty(commands);

        using var cluster = await ProcessCluster.StartAsync();
        await cluster.AddSiloAsync();
        string Located(string word) =>
            word.StartsWith("examples/", StringComparison.Ordinal) ? Path.Combine(Manual.Repository, word) : word;
        foreach (Match command in commands)
        {
            var line = Address().Replace(command.Groups[1].Value, "");
            var words = line.Split(' ', StringSplitOptions.RemoveEmptyEntries).Select(Located);
            var client = cluster.Own(
                Child.Program("compositeopt", [.. words, "--cluster", cluster.Address], folder: cluster.Folder));
            Assert.True(await client.ExitCodeAsync() == 0, $"{command.Value}\n{client.Error}");
        }
    }

    [GeneratedRegex(@"^compositeopt ([^#\r\n]+)", RegexOptions.Multiline)]
    private static partial Regex Command();

    [GeneratedRegex(@"--cluster \S+")]
    private static partial Regex Address();
}
