using System.Text.Json;
using CompositeOpt.Formats.ModelFiles;
using CompositeOpt.Formats.Settings;

namespace CompositeOpt.Formats.Tests.Settings;

public sealed class SettingTableTests
{
    [Fact]
    public void Every_option_of_the_solver_is_a_setting_of_a_job()
    {
        var options = typeof(SolverOptions).GetProperties()
            .Select(option => JsonNamingPolicy.SnakeCaseLower.ConvertName(option.Name));
        Assert.Empty(options.Except(SettingTable.OfJob.Select(setting => setting.Name)));
    }

    [Fact]
    public void Stored_settings_come_back_exactly_and_defaults_are_left_out()
    {
        var solver = new SolverOptions
        {
            Tolerance = 1e-4 / 3,
            TimeLimit = TimeSpan.FromTicks(12_345_677),
            Bundle = BundlePolicy.Full,
            VariableMetric = false,
        };
        var settings = new RunSettings { Solver = solver, ScenariosPerGrain = 7 };
        Assert.Equal(settings, SettingTable.Restore(SettingTable.Store(settings)));
        Assert.Empty(SettingTable.Store(new RunSettings { Threads = 3 }));
    }

    [Fact]
    public void Every_choice_has_its_stored_word()
    {
        static string? Word(string name, SolverOptions solver) =>
            SettingTable.OfJob.Single(setting => setting.Name == name).Format(new() { Solver = solver });
        var models = Enum.GetValues<LowerModel>().Select(model => Word("lower_model", new() { LowerModel = model }));
        var policies = Enum.GetValues<BundlePolicy>().Select(policy => Word("bundle", new() { Bundle = policy }));
        Assert.Equal(["working-set", "three-layer", "cutting-plane"], models);
        Assert.Equal(["active", "economical", "full"], policies);
    }

    [Theory]
    [InlineData("tolerence: 1", "unknown option 'tolerence'; did you mean 'tolerance'?")]
    [InlineData("tolerance: 2", "the tolerance must lie between 0 and 1, but is 2")]
    [InlineData("iteration_limit: 2.5", "iteration_limit must be a whole number from 1 to 2147483647, but is '2.5'")]
    [InlineData("bundle: large", "bundle must be one of active, economical, full, but is 'large'")]
    public void A_bad_option_in_a_file_is_named_with_its_place(string option, string complaint)
    {
        var loaded = ModelFile.Parse($"variables: {{x: }}\nminimize: x^2\noptions:\n  {option}", "m.yaml");
        var error = Assert.Throws<InputException>(() => SettingTable.Interpret(loaded.Options));
        Assert.Equal($"m.yaml:4:3: {complaint}", error.Message);
    }
}
