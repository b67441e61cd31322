using System.Text.RegularExpressions;
using CompositeOpt.Silo.Tests.Rig;

namespace CompositeOpt.Silo.Tests.Cluster;

public sealed partial class ManualTests
{
    // The page's own address is replaced by that of the test's cluster.
    [Fact]
    public async Task Every_client_command_of_the_cluster_page_runs()
    {
        var root = new DirectoryInfo(AppContext.BaseDirectory);
        while (!File.Exists(Path.Combine(root.FullName, "CompositeOpt.sln")))
            root = root.Parent!;
        var commands = Command().Matches(await File.ReadAllTextAsync(Path.Combine(root.FullName, "docs", "cluster.md")));
        Assert.NotEmpty(commands);

        using var cluster = await ProcessCluster.StartAsync();
        await cluster.AddSiloAsync();
        foreach (Match command in commands)
        {
            var words = Address().Replace(command.Groups[1].Value, "").Split(' ', StringSplitOptions.RemoveEmptyEntries)
                .Select(word =>
                    word.StartsWith("examples/", StringComparison.Ordinal) ? Path.Combine(root.FullName, word) : word);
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
