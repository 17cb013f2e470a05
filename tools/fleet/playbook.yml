# Copies the bundle to each host, runs a suite on its folders, and gathers the result files. It
# needs no root there, and leaves nothing behind. See docs/install.md.
#
#   tools/bundle
#   ansible-playbook -i tools/fleet/inventory.example.yml tools/fleet/playbook.yml
- name: Benchmark the fleet
  hosts: all
  gather_facts: false
  strategy: free  # so that no host waits for one that has gone
  vars:
    suite: "{{ joinbench_suite | default('standard') }}"
    uses_bundle: "{{ joinbench_program is not defined and joinbench_package is not defined }}"
    bundle: >-
      {{ joinbench_bundle
         | default(playbook_dir ~ '/../../build/joinbench-' ~ processor.stdout ~ '.tar.gz')
         | expanduser | realpath }}
    program: >-
      {{ work.path ~ '/bundle/joinbench' if uses_bundle | bool
         else joinbench_program | default('joinbench') }}
    results: "{{ joinbench_results | default(playbook_dir ~ '/../../results') }}"
    # A host's name is private, so the default tells hosts apart without giving it away.
    machine: >-
      {{ joinbench_machine | default('machine-' ~ (inventory_hostname | hash('sha256'))[:8]) }}
  tasks:
    - name: Check the inventory
      ansible.builtin.assert:
        that: joinbench_folders | default([]) | length > 0
        fail_msg: Give this host joinbench_folders, a list of {dir, label}.
        quiet: true

    # Servers often forbid running programs from /tmp.
    - name: Make a working folder
      ansible.builtin.tempfile:
        state: directory
        path: "{{ joinbench_work | default('~') }}"
        prefix: joinbench.
      register: work

    - name: Benchmark the host
      block:
        - name: Bring the bundle
          when: uses_bundle | bool
          block:
            - name: Ask for the processor's architecture
              ansible.builtin.command: uname -m
              register: processor
              changed_when: false

            - name: Look for the bundle
              ansible.builtin.assert:
                that: bundle is file
                fail_msg: >-
                  There is no {{ bundle }}. Make it with tools/bundle, or set joinbench_bundle, or
                  set joinbench_program to use one that the host has.
                quiet: true

            - name: Copy the bundle
              ansible.builtin.copy:
                src: "{{ bundle }}"
                dest: "{{ work.path }}/bundle/"
                mode: "0644"

            # The unarchive module refuses busybox's tar, which is all that a NAS may have.
            - name: Unpack the bundle
              ansible.builtin.command:
                argv: [tar, -xzf, "./{{ bundle | basename }}", --strip-components=1]
                chdir: "{{ work.path }}/bundle"

        - name: Copy the package
          ansible.builtin.copy:
            src: "{{ joinbench_package }}"
            dest: "{{ work.path }}/joinbench.deb"
            mode: "0644"
          when: joinbench_package is defined

        # Two builds of one version differ, and the apt module would keep the older.
        - name: Install the package
          ansible.builtin.shell:
            cmd: apt-get update; apt-get install -y --reinstall --allow-downgrades ./joinbench.deb
            chdir: "{{ work.path }}"
          environment: {DEBIAN_FRONTEND: noninteractive}
          become: true
          when: joinbench_package is defined

        # One run for each folder, so that a bad one does not lose the others. It runs detached,
        # since a connection that is silent for hours may be dropped.
        - name: Run the suite
          ansible.builtin.command:
            argv: >-
              {{ [program, 'run', suite, '--machine', machine, '--dir', item.dir]
                 + (['--label', item.label] if 'label' in item else [])
                 + joinbench_options | default([]) }}
            chdir: "{{ work.path }}"
          async: "{{ (joinbench_limit_hours | default(48) | float * 3600) | int }}"
          poll: "{{ joinbench_poll_seconds | default(60) }}"
          vars:
            ansible_async_dir: "{{ work.path }}/jobs"
          loop: "{{ joinbench_folders }}"
          register: runs

        # Only on its own host can a result be searched for that host's name.
        - name: Say whether the results are fit to contribute
          ansible.builtin.debug:
            msg: "{{ item.stdout_lines[-2:] }}"
          loop: "{{ runs.results }}"
          loop_control:
            label: "{{ item.item.dir }}"

      always:
        - name: Find the results
          ansible.builtin.find:
            paths: "{{ work.path }}"
            patterns: "*.json"
            recurse: true
            get_checksum: true
          register: found

        # With its checksum in its name, a file can only ever replace a copy of itself.
        - name: Gather the results
          ansible.builtin.fetch:
            src: "{{ item.path }}"
            dest: >-
              {{ results }}/{{ item.path.split('/')[-3:-1] | reject('eq', '..') | join('/')
              }}/{{ (item.path | basename | splitext)[0] }}-{{ item.checksum[:8] }}.json
            flat: true
          loop: >-
            {{ found.files | rejectattr('path', 'match', (work.path ~ '/bundle/') | regex_escape) }}
          loop_control:
            label: "{{ item.path | basename }}"

        - name: Remove the working folder
          ansible.builtin.file:
            path: "{{ work.path }}"
            state: absent
