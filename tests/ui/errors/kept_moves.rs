struct Job {
    name: String,
    size: u8,
}

impl Job {
    fn finish(self) {}
}

reactive_core::reactive! {
    machine Field(job: Job) {
        drop(job.name);
        pause;
        drop(job.size);
    }

    machine Pattern(job: Job) {
        let Job { name, .. } = job;
        drop(name);
        pause;
        drop(job.size);
    }

    machine Method(job: Job) {
        job.finish();
        pause;
        drop(job.size);
    }

    machine Immutable(job: Job) {
        pause;
        job.size += 1;
    }

    machine Operand {
        input event size: usize;

        drop("a".len() + (await size));
    }

    machine InMacro {
        output event done;

        assert!({ emit done; true });
    }
}

fn main() {}
