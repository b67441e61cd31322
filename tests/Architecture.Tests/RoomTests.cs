namespace CompositeOpt.Architecture.Tests;

/// <summary>Holds the checkout to the rules. <see cref="RulesTests"/> shows that each of them can fail.</summary>
public sealed class RoomTests
{
    private static readonly Solution Solution = Solution.Around(AppContext.BaseDirectory);

    private static IEnumerable<Use> ProductUses => Solution.Product.SelectMany(Solution.UsesBy);

    private static Picture Picture => new(File.ReadAllText(Path.Combine(Solution.Root, "docs", "development.md")));

    [Fact]
    public void No_folder_uses_one_that_uses_it() => AssertNone(Rules.Circles(ProductUses));

    [Fact]
    public void The_projects_use_each_other_as_the_picture_shows()
    {
        var rooms = Solution.Product.Select(project => Path.GetFileName(project.Folder));
        AssertNone(Rules.Arrows(rooms, ProductUses, Picture));
    }

    [Fact]
    public void The_folders_of_Evaluation_keep_the_order_that_the_picture_shows()
    {
        Assert.Contains("Evaluation", Picture.Ranks.Keys);
        AssertNone(Picture.Ranks.SelectMany(room => Rules.Order(room.Key, ProductUses, room.Value)));
    }

    [Fact]
    public void Internals_are_open_only_to_those_that_use_them()
    {
        var uses = Solution.Projects.SelectMany(Solution.UsesBy).ToList();
        AssertNone(Solution.Projects.SelectMany(owner => Rules.IdleFriends(owner.AssemblyName, owner.Friends, uses)));
    }

    [Theory]
    [InlineData("src")]
    [InlineData("tests")]
    [InlineData("benchmarks")]
    public void No_line_of_code_is_too_long(string folder)
    {
        var files = Solution.Files(folder, "*.cs").Concat(Solution.Files(folder, "*.py")).ToList();
        Assert.NotEmpty(files);
        AssertNone(files.SelectMany(file => Rules.LongLines(Solution.Relative(file), File.ReadLines(file))));
    }

    private static void AssertNone(IEnumerable<string> breaches)
    {
        var report = string.Join('\n', breaches);
        Assert.True(report.Length == 0, report);
    }
}
