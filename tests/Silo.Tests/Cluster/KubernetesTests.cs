using System.Globalization;
using System.Net;
using System.Text;
using System.Text.RegularExpressions;
using CompositeOpt.Contracts.Jobs;
using CompositeOpt.Formats.Storage;
using CompositeOpt.Grains.Jobs;
using CompositeOpt.Grains.Storage;
using CompositeOpt.Silo.Tests.Rig;
using k8s;
using k8s.Models;

namespace CompositeOpt.Silo.Tests.Cluster;

/// <summary>The manifests are read strictly, and their containers are run as plain processes on loopback.</summary>
public sealed class KubernetesTests
{
    private static readonly string Root = Path.Combine(AppContext.BaseDirectory, "k8s");

    [Fact]
    public void Strict_reading_would_catch_a_misspelt_field()
    {
        var misspelt = File.ReadAllText($"{Root}/base/silo.yaml").Replace("livenessProbe", "livelinessProbe");
        Assert.ThrowsAny<YamlDotNet.Core.YamlException>(() => KubernetesYaml.LoadAllFromString(misspelt, strict: true));
    }

    [Fact]
    public void Every_manifest_is_part_of_a_kustomization()
    {
        foreach (var folder in new[] { "base", "jobs" })
        {
            var listed = Regex.Matches(File.ReadAllText($"{Root}/{folder}/kustomization.yaml"), @"- (\S+\.yaml)")
                .Select(match => match.Groups[1].Value).Distinct();
            Assert.Equal(Directory.GetFiles($"{Root}/{folder}").Select(Path.GetFileName).Order(),
                listed.Append("kustomization.yaml").Order());
        }
    }

    [Fact]
    public void Every_pod_runs_without_privileges_and_with_a_limit_on_its_memory()
    {
        var pods = Pods().ToList();
        Assert.Equal(4, pods.Count);
        Assert.All(pods, pod =>
        {
            var container = Assert.Single(pod.Spec.Containers);
            Assert.True(pod.Spec.SecurityContext.RunAsNonRoot);
            Assert.False(container.SecurityContext.AllowPrivilegeEscalation);
            Assert.Contains("memory", container.Resources.Limits.Keys);
        });
        var user = One<V1Deployment>().Spec.Template.Spec.SecurityContext.RunAsUser;
        Assert.Contains($"USER {user}", File.ReadAllLines($"{Root}/Dockerfile"));
    }

    [Fact]
    public void The_policies_let_silos_and_clients_reach_just_the_ports_that_they_need()
    {
        var silo = One<V1Deployment>().Spec.Template;
        var redis = One<V1StatefulSet>().Spec.Template;
        var client = JobNamed("on-cluster");
        var stranger = new V1PodTemplateSpec { Metadata = new() { Labels = new Dictionary<string, string>() } };
        Assert.Equal(["silo", "health"], Reachable(silo, silo));
        Assert.Equal(["gateway", "health"], Reachable(client, silo));
        Assert.Equal(["health"], Reachable(stranger, silo));
        Assert.Equal(["redis"], Reachable(silo, redis));
        Assert.Equal(["redis"], Reachable(client, redis));
        Assert.Empty(Reachable(stranger, redis));
        Assert.True(Selects(One<V1PodDisruptionBudget>().Spec.Selector.MatchLabels, silo));
        Assert.True(Selects(One<V1Service>().Spec.Selector, redis));
    }

    [RedisServerFact]
    public async Task The_containers_work_together_and_a_pod_that_is_deleted_or_retried_loses_no_job()
    {
        using var node = new Node();
        await node.Start(One<V1StatefulSet>().Spec.Template).PrintsAsync("Ready to accept connections");
        var deployment = One<V1Deployment>().Spec.Template;
        var silo = node.Start(deployment);
        await silo.PrintsAsync("TLS: True");

        using var http = new HttpClient();
        var container = deployment.Spec.Containers[0];
        foreach (var probe in new[] { container.StartupProbe, container.ReadinessProbe, container.LivenessProbe })
        {
            var named = container.Ports.Single(port => port.Name == probe.HttpGet.Port.Value);
            var url = $"http://127.0.0.1:{node.PortFor(named.ContainerPort)}{probe.HttpGet.Path}";
            Assert.Equal(HttpStatusCode.OK, (await http.GetAsync(url)).StatusCode);
        }

        var results = new List<string>();
        foreach (var job in new[] { "on-cluster", "on-cluster", "by-itself" })
        {
            var pod = node.Start(JobNamed(job));
            Assert.True(await pod.ExitCodeAsync() == 0, pod.Error);
            results.Add(Models.Bits(ResultJson.Read(Encoding.UTF8.GetBytes(pod.Output))));
        }

        Assert.Single(results.Distinct());
        Assert.Single(Regex.Matches(silo.Output, @"""Message"":""Job \S+ starts"));
        Assert.True(File.Exists($"{node.Folder}/work/{node.JobName}.json"));

        // So many starts take long enough for the pods to be deleted meanwhile.
        node.JobName = "long";
        var alone = node.Start(JobNamed("by-itself"), "--starts=1000");
        await Eventually.TrueAsync("it has a checkpoint", () => File.Exists($"{node.Folder}/work/long.checkpoint"));
        await AssertIsReplacedAfterSigtermAsync(alone, "by-itself");
        Assert.True(File.Exists($"{node.Folder}/work/long.checkpoint"));
        var following = node.Start(JobNamed("on-cluster"), "--starts=1000");
        await following.PrintsAsync("Job long");
        await AssertIsReplacedAfterSigtermAsync(following, "on-cluster");
        Assert.DoesNotContain("Job long finished", silo.Output, StringComparison.Ordinal);
    }

    [Fact]
    public void Redis_has_room_for_the_largest_table_that_a_silo_allows()
    {
        var arguments = One<V1StatefulSet>().Spec.Template.Spec.Containers[0].Args;
        var gigabytes = arguments[arguments.IndexOf("--maxmemory") + 1].Replace("gb", "");
        var empty = new StorageLevel(Used: 0, double.Parse(gigabytes, CultureInfo.InvariantCulture) * (1 << 30));
        var largest = new JobDemand { ChunkBytes = 1 << 20, MissingChunks = (int)new JobLimits().MaxTableMegabytes };
        Assert.Null(StorageNeeds.Refusal(largest, [], empty));
    }

    private static async Task AssertIsReplacedAfterSigtermAsync(Child pod, string job)
    {
        pod.Signal("TERM");
        var code = await pod.ExitCodeAsync();
        var rules = SpecOf(job).PodFailurePolicy.Rules;
        Assert.Equal("Ignore", rules.First(rule => rule.OnExitCodes?.Values.Contains(code) == true).Action);
    }

    private static IEnumerable<object> Manifests() => Directory.GetFiles(Root, "*.yaml", SearchOption.AllDirectories)
        .Where(file => Path.GetFileName(file) is not ("kustomization.yaml" or "naming.yaml" or "model.yaml"))
        .SelectMany(file => KubernetesYaml.LoadAllFromString(File.ReadAllText(file), strict: true));

    private static T One<T>() => Manifests().OfType<T>().Single();

    private static V1JobSpec SpecOf(string name) =>
        Manifests().OfType<V1Job>().Single(job => job.Name() == $"compositeopt-{name}").Spec;

    private static V1PodTemplateSpec JobNamed(string name) => SpecOf(name).Template;

    private static IEnumerable<V1PodTemplateSpec> Pods() =>
        [One<V1Deployment>().Spec.Template, One<V1StatefulSet>().Spec.Template,
            .. Manifests().OfType<V1Job>().Select(job => job.Spec.Template)];

    private static bool Selects(IDictionary<string, string> selector, V1PodTemplateSpec pod) =>
        !selector.Except(pod.Metadata.Labels).Any();

    private static IEnumerable<string> Reachable(V1PodTemplateSpec from, V1PodTemplateSpec to)
    {
        var policies = Manifests().OfType<V1NetworkPolicy>();
        var ports = to.Spec.Containers[0].Ports;
        return policies.Single(policy => Selects(policy.Spec.PodSelector.MatchLabels, to)).Spec.Ingress
            .Where(rule => rule.FromProperty?.Any(peer => Selects(peer.PodSelector.MatchLabels, from)) ?? true)
            .SelectMany(rule => rule.Ports)
            .Select(open => ports.Single(port => $"{port.ContainerPort}" == open.Port.Value).Name);
    }

    /// <summary>Does for a pod what a kubelet would, with folders for volumes, and free loopback ports.</summary>
    private sealed class Node : IDisposable
    {
        private readonly Dictionary<int, int> ports = Pods().SelectMany(pod => pod.Spec.Containers[0].Ports ?? [])
            .ToDictionary(port => port.ContainerPort, _ => Ports.Next());

        private readonly List<Child> children = [];

        public Node()
        {
            Certificates.Create($"{Folder}/tls", hasIntermediate: true);
            Directory.CreateDirectory($"{Folder}/model");
            File.Copy($"{Root}/jobs/model.yaml", $"{Folder}/model/model.yaml");
        }

        public string Folder { get; } = Directory.CreateTempSubdirectory("compositeopt-").FullName;

        /// <summary>The name of the Job whose pods start next. It serves as its UID too.</summary>
        public string JobName { get; set; } = "0b5c1f0e-7d3a-4c57-9a41-6f2f4e8d9c10";

        public int PortFor(int containerPort) => ports[containerPort];

        public Child Start(V1PodTemplateSpec pod, params string[] moreArguments)
        {
            var container = pod.Spec.Containers[0];
            var environment = container.Env.ToDictionary(
                variable => variable.Name, variable => variable.Value ?? ValueOf(variable.ValueFrom, container));
            var mounts = container.VolumeMounts.ToDictionary(
                mount => mount.MountPath, mount => Directory.CreateDirectory($"{Folder}/{mount.Name}").FullName);
            var arguments = container.Args.Select(argument =>
            {
                argument = Regex.Replace(argument, @"(?<=^|[=:])\d+$", match => WithFreePort(match.Value));
                argument = Regex.Replace(argument, @"(?<=^|=)/\w+", match => mounts[match.Value]);
                argument = argument.Replace($"//{One<V1Service>().Name()}:", "//localhost:");
                return Regex.Replace(argument, @"\$\((\w+)\)", match => environment[match.Groups[1].Value]);
            });

            var program = Assert.Single(container.Command);
            children.Add(program == "redis-server"
                ? new Child(program, [.. arguments, "--bind", "127.0.0.1"], environment)
                : Child.Program(program, [.. arguments, .. moreArguments], environment));
            return children[^1];
        }

        public void Dispose()
        {
            children.ForEach(child => child.Dispose());
            Directory.Delete(Folder, recursive: true);
        }

        private string WithFreePort(string number) =>
            int.TryParse(number, out var port) && ports.TryGetValue(port, out var free) ? $"{free}" : number;

        private string ValueOf(V1EnvVarSource source, V1Container container) => source switch
        {
            { SecretKeyRef: { Name: "compositeopt-redis", Key: "password" } } => "the password",
            { FieldRef.FieldPath: "status.podIP" } => "127.0.0.1",
            { FieldRef.FieldPath: "metadata.labels['batch.kubernetes.io/controller-uid']" } => JobName,
            { FieldRef.FieldPath: "metadata.labels['batch.kubernetes.io/job-name']" } => JobName,
            { ResourceFieldRef.Resource: "requests.cpu" } => container.Resources.Requests["cpu"].ToString(),
            _ => throw new InvalidOperationException("The test does not know this source of a variable."),
        };
    }
}
